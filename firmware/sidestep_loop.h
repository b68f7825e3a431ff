/* Sidestep's onboard loop: it applies the streamed thrust and torque, corrects towards the
 * streamed body rates, and lands by itself when the stream stops.
 *
 * Plain C with no firmware headers, so that the simulator flies this very file. SI units. The
 * body frame is forward-left-up; the world has z up and its floor at z = 0.
 *
 * src/sim/src/onboard/torque.rs mirrors these structs. */
#ifndef SIDESTEP_LOOP_H
#define SIDESTEP_LOOP_H

#include <stdbool.h>
#include <stdint.h>

/* Of the wire format and the parameters. */
#define SIDESTEP_VERSION 1

typedef struct {
  float kp;         /* 1/s, on the roll and pitch rate error */
  float ki;         /* 1/s^2, on its integral */
  float kd;         /* no unit, on the measured angular acceleration */
  float inertia[3]; /* kg m^2 */
  float mass;       /* kg */
} SidestepParameters;

typedef struct {
  float thrust;    /* N; zero turns the motors off */
  float torque[3]; /* N m, body */
  float rates[3];  /* rad/s, body */
} SidestepCommand;

typedef struct {
  float rates[3];    /* rad/s, body, from the gyro */
  float attitude[4]; /* x y z w, body to world */
  float velocity[3]; /* m/s, world */
  float height;      /* m */
} SidestepMeasurement;

typedef struct {
  float thrust;    /* N */
  float torque[3]; /* N m, body */
} SidestepOutput;

enum { SIDESTEP_OFF = 0, SIDESTEP_FOLLOWING = 1, SIDESTEP_DESCENDING = 2 };

/* All zeros is the state at boot. */
typedef struct {
  SidestepCommand command;
  float silence;         /* s since the last command */
  float integral[3];     /* rad/s^2: the integral term, gain included */
  float lastRates[3];    /* rad/s */
  float acceleration[3]; /* rad/s^2, filtered */
  float hoverThrust;     /* N */
  float stillFor;        /* s for which a descent has made no way */
  uint32_t mode;
} SidestepLoop;

/* Reads a command out of the fields of a full-state setpoint, as the firmware's decoder leaves
 * them. Returns false if they lack Sidestep's marker: then they are an ordinary setpoint. */
bool sidestepDecode(const float position[3], const float velocity[3], const float acceleration[3],
                    SidestepCommand *command);

/* Call once for each command that arrives. */
void sidestepAccept(SidestepLoop *loop, const SidestepParameters *parameters,
                    const SidestepCommand *command);

/* Call every `period` seconds, at 500 Hz or more. */
void sidestepStep(SidestepLoop *loop, const SidestepParameters *parameters,
                  const SidestepMeasurement *measured, float period, SidestepOutput *output);

#endif
