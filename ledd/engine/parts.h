/* What the engine's files share. A plane is one value for each pixel, and a colour has one. */
#pragma once

#include <semaphore.h>
#include <stdatomic.h>

#include "engine.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, least, most) MIN(MAX(value, least), most)

/* pool.c: memory that is taken ahead of the ticks, and freed together. */

struct pool {
    struct block *blocks;
    bool exhausted;
};
void *pool_take(struct pool *, size_t count, size_t size); /* zeroed, or NULL */
void *pool_copy(struct pool *, struct table, size_t size);
void pool_free(struct pool *);

/* mailbox.c: passes the latest of a value between two threads, in three places numbered 0 to 2. */

struct mailbox {
    unsigned back, front; /* the sender's place, and the receiver's */
    atomic_uint middle;
};
void mailbox_init(struct mailbox *);
void mailbox_send(struct mailbox *);
bool mailbox_has_new(struct mailbox *);
bool mailbox_receive(struct mailbox *); /* false if `front` is the latest already */

/* program.c */

void program_copy(struct program *to, const struct program *, struct pool *);
size_t program_frame_bytes(const struct program *);

struct section {
    size_t number, start, pixels;
    bool takes_white;
    const float *gains;
    const uint8_t *places;
};

/* One past the last has no pixels. */
static inline struct section program_section(const struct program *p, size_t number) {
    if (number == p->section_ends.count)
        return (struct section){0};
    size_t start = number ? p->section_ends.words[number - 1] : 0;
    return (struct section){number,
                            start,
                            p->section_ends.words[number] - start,
                            p->takes_white.bytes[number],
                            p->gains.floats + number * p->colors,
                            p->places.bytes + number * p->colors};
}

#define FOR_EACH_SECTION(s, p)                                                                     \
    for (struct section s = program_section(p, 0); s.pixels; s = program_section(p, s.number + 1))

/* glide.c: how far the light has come on its way to the newest levels. */

struct glide {
    double from, until;
    double changed;  /* when the levels last did */
    double arrived;  /* of the last frame that was seen, */
    uint32_t number; /* and its number */
};
void glide_init(struct glide *);
float glide_left(const struct glide *, double now);
float glide_begin(struct glide *, const struct levels *, double longest);
void glide_note(struct glide *, const struct levels *);

/* light.c: levels to light, from 0 to 1. */

struct light {
    uint8_t *gathered;
    float *origin, *target, *between;
    const float *shown;
    bool stale; /* the target is */
    bool fades; /* a pixel does, has done or will */
    float master;
    float table[256], table_master; /* the curve of each 8-bit level, at that master */
    double next_fade;
    struct glide glide;
    size_t film_step;
};
void light_init(struct light *, const struct program *, struct pool *);
void light_take(struct light *, const struct program *, const struct levels *, double now);
bool light_show(struct light *, const struct program *, const struct levels *, double now);
double light_next_change(const struct light *, const struct program *, const struct levels *,
                         double now);

/* drive.c: light to 8-bit PWM and each pixel's current code. */

struct drive {
    uint8_t *pwm, *codes;
    uint16_t *wanted; /* PWM in 8.8 fixed point */
    uint8_t *carry;
    float *gains;
};
enum { LEAN_FULL = 256 };
void drive_init(struct drive *, const struct program *, struct pool *);
void drive_aim(struct drive *, const struct program *, const float *light, float ratio);
void drive_round(struct drive *, const struct program *, uint16_t lean);
void drive_carry(struct drive *, const struct program *);

/* limit.c: a drive that stays within the supply's current. */

struct limit {
    double ratio;
    double needed, needed_at; /* the last ratio that a frame needed */
    bool settled;             /* the same light would get the same ratio later */
};
void limit_init(struct limit *);
void limit_drive(struct limit *, struct drive *, const struct program *, const float *light,
                 double now);

/* encode.c: PWM and codes to a frame. */

void encode_ends(const struct program *, uint8_t *frame);
void encode(const struct program *, const uint8_t *pwm, const uint8_t *codes, uint8_t *frame);

/* renderer.c */

bool renderer_has_new(struct renderer *);

/* beat.c: when ticks fall. Deadlines are absolute, so the rate does not drift. */

struct beat {
    double period; /* 0: back to back */
    double deadline;
};
uint64_t beat_skip_missed(struct beat *, double now, double patience);
void beat_align(struct beat *, double now);

/* clock.c */

struct timespec;
double clock_now(void);
void clock_to_timespec(double time, struct timespec *);

/* bus.c */

int bus_keep_mode(int device); /* both return errno, or 0 */
int bus_write(int device, struct signal, size_t transfer);

/* tally.c: the counters, as the thread keeps them and as others read them. */

struct tally {
    struct report now, sent[3];
    struct mailbox mailbox;
    double bounds[MAX_BOUNDS];
    size_t bound_count;
    uint32_t number; /* of the last levels that were rendered */
    double mark;     /* where `recent_from` moves to next, */
    uint64_t marked; /* and the frames until then */
};
void tally_init(struct tally *, const double *bounds, size_t count);
void tally_levels(struct tally *, const struct levels *);
void tally_frame(struct tally *, const struct levels *, double began, double ended);
void tally_publish(struct tally *);
const struct report *tally_read(struct tally *);

/* thread.c runs the ticks, and engine.c is the caller's side of it. */

struct job {
    struct pool pool;
    struct renderer *renderer;
    struct signal opening; /* empty once it is written */
    uint8_t *opening_bytes;
    size_t overlay;
    bool last;
    int32_t serial;
    struct job *next; /* among the retired */
};

enum { NO_DEVICE = -1 };

struct engine {
    /* The caller's. */
    struct job *newest;
    bool handed_over; /* the newest has been */

    /* The thread's, until it has ended. */
    struct job *left;

    /* Shared. Only the caller makes and frees jobs, and only the thread lets go of a device. */
    _Atomic(struct job *) waiting, retired;
    atomic_int device;
    atomic_uint transfer;
    atomic_bool stopped;
    atomic_int users;
    sem_t bell;
    int news;
    struct tally tally;
};
void *thread_run(void *engine);
