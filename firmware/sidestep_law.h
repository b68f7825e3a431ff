/* The C interface of libsidestep_law.a, which scripts/onboard builds from src/onboard.
 *
 * Call these from one task only, and sidestepLawInit first. None blocks, allocates or fails.
 * SI units. The body frame is forward-left-up, and the world has z up. */
#ifndef SIDESTEP_LAW_H
#define SIDESTEP_LAW_H

#include <stddef.h>

#include "sidestep_loop.h"

/* Between two steps, in ms. */
#define SIDESTEP_LAW_PERIOD 4

/* src/onboard/src/senses.rs mirrors this. */
typedef struct {
  float position[3]; /* m, world */
  float velocity[3]; /* m/s, world */
  float attitude[4]; /* x y z w, body to world */
  float rates[3];    /* rad/s, body, from the gyro */
  float age;         /* s since the estimate last changed */
  float variance;    /* m^2/s^2, of the estimate's velocity */
  float elapsed;     /* s since the last step */
  bool isObeyed;     /* whether the law's commands have reached the motors ever since the last step */
} SidestepReading;

/* Of the protocol. */
extern const uint8_t sidestepLawVersion;

void sidestepLawInit(void);

/* Takes in whatever has come on the app channel at `now`: ms on the clock that stamps the logs.
 * Returns true if the law asks for the motors. */
bool sidestepLawReceive(const uint8_t *bytes, size_t length, uint32_t now);

/* Writes the rate loop's next command. */
void sidestepLawStep(const SidestepReading *reading, SidestepCommand *command);

/* The word for the log variable sidestep.report. */
uint32_t sidestepLawReport(void);

#endif
