/* engine.h as Python functions, on the limited API. _face.py makes classes of them. */
#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <math.h>

#include "engine.h"

/* Readers return 0 with an exception set, as PyArg_ParseTuple's converters do. */

static int read_table(PyObject *object, struct table *table, size_t size) {
    char *bytes;
    Py_ssize_t length;
    if (PyBytes_AsStringAndSize(object, &bytes, &length))
        return 0;
    *table = (struct table){{bytes}, (size_t)length / size};
    if ((size_t)length % size)
        PyErr_SetString(PyExc_ValueError, "a table ends in the middle of an element");
    return !((size_t)length % size);
}

static int read_bytes(PyObject *object, void *table) { return read_table(object, table, 1); }

static int read_doubles(PyObject *object, void *table) {
    return read_table(object, table, sizeof(double));
}

static int read_uint32_t(PyObject *object, void *number) {
    unsigned long long value = PyLong_AsUnsignedLongLong(object);
    if (!PyErr_Occurred() && value > UINT32_MAX)
        PyErr_SetString(PyExc_OverflowError, "a count is past 32 bits");
    *(uint32_t *)number = (uint32_t)value;
    return !PyErr_Occurred();
}

static int read_double(PyObject *object, double *number) {
    *number = PyFloat_AsDouble(object);
    return !PyErr_Occurred();
}

static int read_bool(PyObject *object, bool *flag) {
    *flag = object == Py_True;
    return 1;
}

static int passes(const char *broken) {
    if (broken)
        PyErr_Format(PyExc_ValueError, "the engine requires that %s", broken);
    return !broken;
}

static PyObject *field(PyObject *fields, const char *name) {
    PyObject *value = PyDict_GetItemString(fields, name);
    return value ? value : PyErr_Format(PyExc_KeyError, "the program has no %s", name);
}

static int read_program(PyObject *fields, void *to) {
    struct program *program = to;
    PyObject *value;
#define READ_NUMBER(type, name)                                                                    \
    if (!(value = field(fields, #name)) || !read_##type(value, &program->name))                    \
        return 0;
#define READ_TABLE(element, name)                                                                  \
    if (!(value = field(fields, #name)) || !read_table(value, &program->name, sizeof(element)))    \
        return 0;
    PROGRAM_FIELDS(READ_NUMBER, READ_TABLE)
    return passes(program_check(program));
}

static int read_renderer(PyObject *capsule, void *to) {
    return (*(struct renderer **)to = PyCapsule_GetPointer(capsule, "renderer")) != NULL;
}

static int read_engine(PyObject *capsule, void *to) {
    return (*(struct engine **)to = PyCapsule_GetPointer(capsule, "engine")) != NULL;
}

/* The hot path: levels, number, arrived and cue follow the owner, and no format is parsed. */
static int read_post(PyObject *const *args, Py_ssize_t count, struct levels *l) {
    if (count != 5 || !PyTuple_Check(args[4]) || PyTuple_Size(args[4]) != 3) {
        PyErr_SetString(PyExc_TypeError, "post takes levels, number, arrived and a cue");
        return 0;
    }
    l->number = (uint32_t)PyLong_AsUnsignedLongMask(args[2]);
    return !PyErr_Occurred() && read_bytes(args[1], &l->slots) &&
           read_double(args[3], &l->arrived) &&
           read_double(PyTuple_GetItem(args[4], 0), &l->master) &&
           read_double(PyTuple_GetItem(args[4], 1), &l->master_from) &&
           read_doubles(PyTuple_GetItem(args[4], 2), &l->fade_ends);
}

static struct renderer *loaded(struct engine *engine) {
    struct renderer *renderer = engine_newest(engine);
    return passes(renderer ? NULL : "a program is loaded") ? renderer : NULL;
}

static PyObject *as_bytes(struct table frame) {
    return PyBytes_FromStringAndSize(frame.at, (Py_ssize_t)frame.count);
}

/* These avoid Py_RETURN_NONE: from the headers of 3.12 it adds no reference, which 3.11 needs. */
#define FUNCTION(name) static PyObject *py_##name(PyObject *Py_UNUSED(module), PyObject *args)
#define FAST_FUNCTION(name)                                                                        \
    static PyObject *py_##name(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count)

static void drop_renderer(PyObject *capsule) {
    renderer_free(PyCapsule_GetPointer(capsule, "renderer"));
}

FUNCTION(renderer) {
    struct program program;
    if (!PyArg_ParseTuple(args, "O&", read_program, &program))
        return NULL;
    struct renderer *renderer = renderer_new(&program);
    return renderer ? PyCapsule_New(renderer, "renderer", drop_renderer) : PyErr_NoMemory();
}

FAST_FUNCTION(renderer_post) {
    struct renderer *renderer;
    struct levels levels;
    if (!read_post(args, count, &levels) || !read_renderer(args[0], &renderer) ||
        !passes(levels_check(&levels, renderer_program(renderer))))
        return NULL;
    renderer_post(renderer, &levels);
    return Py_NewRef(Py_None);
}

FUNCTION(render) {
    struct renderer *renderer;
    double now;
    if (!PyArg_ParseTuple(args, "O&d", read_renderer, &renderer, &now) ||
        !passes(isfinite(now) ? NULL : "now is finite"))
        return NULL;
    struct rendering made = renderer_render(renderer, now);
    return Py_BuildValue("Ndd", as_bytes(made.frame), made.power_ratio, made.next_change);
}

static void drop_engine(PyObject *capsule) {
    struct engine *engine = PyCapsule_GetPointer(capsule, "engine");
    engine_stop(engine);
    engine_release(engine);
}

FUNCTION(start) {
    int news;
    struct table bounds;
    if (!PyArg_ParseTuple(args, "iO&", &news, read_doubles, &bounds) ||
        !passes(bounds.count <= MAX_BOUNDS ? NULL : "the bounds are fewer"))
        return NULL;
    struct engine *engine = engine_start(news, bounds.doubles, bounds.count);
    if (!engine)
        return PyErr_SetFromErrno(PyExc_OSError);
    return PyCapsule_New(engine, "engine", drop_engine);
}

FUNCTION(stop) {
    struct engine *engine;
    if (!PyArg_ParseTuple(args, "O&", read_engine, &engine))
        return NULL;
    engine_stop(engine);
    return Py_NewRef(Py_None);
}

FUNCTION(load) {
    struct engine *engine;
    struct program program;
    struct opening opening;
    struct signal *signal = &opening.signal;
    int serial, unbroken, last;
    if (!PyArg_ParseTuple(args, "O&O&i(O&O&pdO&)p", read_engine, &engine, read_program, &program,
                          &serial, read_bytes, &signal->data, read_uint32_t, &signal->clock_hz,
                          &unbroken, &signal->rest, read_uint32_t, &opening.overlay, &last))
        return NULL;
    signal->unbroken = unbroken;
    opening.last = last;
    if (!passes(opening_check(&opening, &program)))
        return NULL;
    if (!engine_load(engine, &program, &opening, serial))
        return PyErr_NoMemory();
    return Py_NewRef(Py_None);
}

FAST_FUNCTION(post) {
    struct engine *engine;
    struct levels levels;
    if (!read_post(args, count, &levels) || !read_engine(args[0], &engine) || !loaded(engine) ||
        !passes(levels_check(&levels, renderer_program(engine_newest(engine)))))
        return NULL;
    engine_post(engine, &levels);
    return Py_NewRef(Py_None);
}

FUNCTION(attach) {
    struct engine *engine;
    int device;
    uint32_t transfer;
    if (!PyArg_ParseTuple(args, "O&iO&", read_engine, &engine, &device, read_uint32_t, &transfer) ||
        !passes(transfer ? NULL : "a transfer holds a byte"))
        return NULL;
    engine_attach(engine, device, transfer);
    return Py_NewRef(Py_None);
}

FUNCTION(last_frame) {
    struct engine *engine;
    if (!PyArg_ParseTuple(args, "O&", read_engine, &engine) || !loaded(engine))
        return NULL;
    return as_bytes(renderer_last_frame(engine_newest(engine)));
}

FUNCTION(report) {
    struct engine *engine;
    if (!PyArg_ParseTuple(args, "O&", read_engine, &engine))
        return NULL;
    return as_bytes((struct table){{engine_report(engine)}, sizeof(struct report)});
}

#define METHOD(name) {#name, py_##name, METH_VARARGS, NULL}
#define FAST_METHOD(name) {#name, (PyCFunction)(void (*)(void))py_##name, METH_FASTCALL, NULL}

static PyMethodDef methods[] = {
    METHOD(renderer),
    FAST_METHOD(renderer_post),
    METHOD(render),
    METHOD(start),
    METHOD(stop),
    METHOD(load),
    FAST_METHOD(post),
    METHOD(attach),
    METHOD(last_frame),
    METHOD(report),
    {0},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        (PyModule_AddIntMacro(module, VIRTUAL_DEVICE) || PyModule_AddIntMacro(module, MAX_BOUNDS) ||
         PyModule_AddIntMacro(module, CURVE_SHIFT)))
        Py_CLEAR(module);
    return module;
}
