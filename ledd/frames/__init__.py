"""When a source's frame is whole, and the merge of whole frames into each chain's levels."""

from ledd.frames._chain import ChainSpec
from ledd.frames._fade import Times, Undriven
from ledd.frames._framer import Framer

__all__ = ["ChainSpec", "Framer", "Times", "Undriven"]
