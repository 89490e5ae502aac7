/* An FMU of FMI 2.0 and 3.0 that refuses every call which the standard does not allow in its state.
 *
 * It integrates x' = u - v, and gives x as `y`. Its parameters make it fail in several ways. As the standard permits,
 * it says nothing while logging is off. */

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OK, WARNING, DISCARD, ERROR };
enum { INSTANTIATED = 1, SET_UP = 2, INITIALISING = 4, STEPPING = 8, STEP_FAILED = 16, TERMINATED = 32, FAILED = 64 };
/* As in test_fmu_standard.py. */
enum { U, V, X, Y, TIME, STOP, CONSTANT, ZONE_STEP, FAILS_AT, ENDS_AT, DISCARDS_AT, CRASHES_AT, PRINTS, COUNT };
enum { LAST_SUCCESSFUL_TIME = 2, WANTS_TO_END = 3 };

typedef void (*Logger2)(void *, const char *, int, const char *, const char *, ...);
typedef void (*Logger3)(void *, int, const char *, const char *);
typedef struct {
    Logger2 logger;
    void *allocate, *release, *step_finished, *environment;
} Callbacks;

typedef struct {
    double values[COUNT];
    int state;
    bool logs, has_stop, wants_to_end, has_given_y;
    Logger2 logger2;
    Logger3 logger3;
    void *environment;
} Model;

/* With a `zone_step` it behaves as SourceCode/v20/EnergyPlus/main.c of EnergyPlusToFMU does: it takes only that step
 * and whole days, passes no environment to the logger, and answers a second request for an output with nothing. */
static bool is_building(Model *model) {
    return model->values[ZONE_STEP] > 0;
}

static void say(Model *model, int status, const char *text) {
    if (model->logs && model->logger2) {
        model->logger2(is_building(model) ? NULL : model->environment, "strict", status, "logAll", "%s", text);
    } else if (model->logs) {
        model->logger3(model->environment, status, "logAll", text);
    }
}

static int fail(Model *model, const char *text) {
    say(model, ERROR, text);
    model->state = FAILED;
    return ERROR;
}

static int move(Model *model, int from, int to) {
    say(model, OK, "a trace of a call");
    if (!(model->state & from)) {
        fprintf(stderr, "illegal call in state %d\n", model->state);
        return fail(model, "illegal call");
    }
    model->state = to;
    return OK;
}

static bool is_in(Model *model, int states) {
    return move(model, states, model->state) == OK;
}

static Model *create(bool logs, void *environment) {
    Model *model = calloc(1, sizeof *model);
    *model = (Model){.state = INSTANTIATED, .logs = logs, .environment = environment};
    for (int event = FAILS_AT; event <= CRASHES_AT; event++) {
        model->values[event] = 1e99;
    }
    return model;
}

void *fmi2Instantiate(char *name, int type, char *guid, char *resources, Callbacks *callbacks, int visible, int logs) {
    Model *model = create(logs, callbacks->environment);
    model->logger2 = callbacks->logger;
    return model;
}

int fmi2SetupExperiment(Model *model, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
    model->values[TIME] = start;
    model->values[STOP] = stop;
    model->has_stop = has_stop;
    return move(model, INSTANTIATED, SET_UP);
}

int fmi2EnterInitializationMode(Model *model) {
    long span = model->values[STOP] - model->values[TIME];
    if (is_building(model) && (span <= 0 || span % 86400 != 0)) {
        return fail(model, "it must run for whole days");
    }
    return move(model, SET_UP, INITIALISING);
}

int fmi2ExitInitializationMode(Model *model) {
    return move(model, INITIALISING, STEPPING);
}

int fmi2SetReal(Model *model, unsigned *which, size_t count, double *value) {
    bool is_input = *which == U || *which == V, is_exact = *which == X || *which >= ZONE_STEP;
    if (!is_in(model, is_input ? INITIALISING | STEPPING : is_exact ? INSTANTIATED | SET_UP | INITIALISING : 0)) {
        return ERROR;
    }
    model->values[*which] = *value;
    return OK;
}

int fmi2GetReal(Model *model, unsigned *which, size_t count, double *value) {
    if (!is_in(model, INITIALISING | STEPPING | STEP_FAILED | TERMINATED)) {
        return ERROR;
    }
    if (*which != Y) {
        *value = model->values[*which];
    } else if (!model->has_given_y) {
        *value = model->values[X];
        model->has_given_y = is_building(model);
    }
    return OK;
}

int fmi2DoStep(Model *model, double from, double length, int is_final) {
    double *values = model->values, end = from + length;
    if (!is_in(model, STEPPING)) {
        return ERROR;
    }
    if (values[PRINTS]) {
        /* Once past the C library's buffer, and once through it. Neither ends its line. */
        dprintf(STDOUT_FILENO, "step from %g;", from);
        printf("buffered;");
    }
    if (from >= values[CRASHES_AT]) {
        _exit(7);
    }
    if (from < values[TIME] - 1e-6 || from > values[TIME] + 1e-6) {
        return fail(model, "the step does not begin where the last one ended");
    }
    if (model->has_stop && end > values[STOP]) {
        return fail(model, "the step passes the stop time");
    }
    if (is_building(model) && length != values[ZONE_STEP]) {
        return fail(model, "the step is not the zone's");
    }
    if (from >= values[FAILS_AT]) {
        return fail(model, "the tank is 100% empty");
    }
    model->wants_to_end = end >= values[ENDS_AT];
    values[TIME] = model->wants_to_end ? values[ENDS_AT] : end;
    values[X] += (values[U] - values[V]) * (values[TIME] - from);
    model->has_given_y = false;
    if (model->wants_to_end || from >= values[DISCARDS_AT]) {
        model->state = STEP_FAILED;
        return DISCARD;
    }
    return OK;
}

int fmi2GetBooleanStatus(Model *model, int kind, int *value) {
    *value = model->wants_to_end;
    return is_in(model, kind == WANTS_TO_END ? STEP_FAILED : 0) ? OK : ERROR;
}

int fmi2GetRealStatus(Model *model, int kind, double *value) {
    *value = model->values[TIME];
    return is_in(model, kind == LAST_SUCCESSFUL_TIME ? STEP_FAILED : 0) ? OK : ERROR;
}

int fmi2Terminate(Model *model) {
    fclose(fopen("terminated", "w"));
    return move(model, STEPPING | STEP_FAILED, TERMINATED);
}

void fmi2FreeInstance(Model *model) {
    free(model);
}

enum { STATE_SIZE = COUNT * sizeof(double) };

int fmi2GetFMUstate(Model *model, void **state) {
    *state = memcpy(malloc(STATE_SIZE), model->values, STATE_SIZE);
    return OK;
}

int fmi2SetFMUstate(Model *model, void *state) {
    memcpy(model->values, state, STATE_SIZE);
    return OK;
}

int fmi2FreeFMUstate(Model *model, void **state) {
    free(*state);
    return OK;
}

int fmi2SerializedFMUstateSize(Model *model, void *state, size_t *size) {
    *size = STATE_SIZE;
    return OK;
}

int fmi2SerializeFMUstate(Model *model, void *state, char *bytes, size_t size) {
    memcpy(bytes, state, size);
    return OK;
}

int fmi2DeSerializeFMUstate(Model *model, char *bytes, size_t size, void **state) {
    *state = memcpy(malloc(size), bytes, size);
    return OK;
}

/* FMI 3.0, in the terms of 2.0. */

void *fmi3InstantiateCoSimulation(char *name, char *token, char *resources, bool visible, bool logs, bool has_events,
                                  bool returns_early, unsigned *required, size_t count, void *environment,
                                  Logger3 logger, void *update) {
    Model *model = create(logs, environment);
    model->logger3 = logger;
    return model;
}

int fmi3EnterInitializationMode(Model *model, bool has_tolerance, double tolerance, double start, bool has_stop,
                                double stop) {
    fmi2SetupExperiment(model, has_tolerance, tolerance, start, has_stop, stop);
    return fmi2EnterInitializationMode(model);
}

int fmi3ExitInitializationMode(Model *model) {
    return fmi2ExitInitializationMode(model);
}

int fmi3SetFloat64(Model *model, unsigned *which, size_t count, double *value, size_t values) {
    return fmi2SetReal(model, which, count, value);
}

int fmi3GetFloat64(Model *model, unsigned *which, size_t count, double *value, size_t values) {
    return fmi2GetReal(model, which, count, value);
}

int fmi3DoStep(Model *model, double from, double length, bool is_final, bool *has_event, bool *wants_to_end,
               bool *is_early, double *reached) {
    int status = fmi2DoStep(model, from, length, is_final);
    *wants_to_end = model->wants_to_end;
    *reached = model->values[TIME];
    return model->wants_to_end ? OK : status;
}

int fmi3Terminate(Model *model) {
    return fmi2Terminate(model);
}

void fmi3FreeInstance(Model *model) {
    fmi2FreeInstance(model);
}
