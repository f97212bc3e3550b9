from ledd.cli import main

main()
