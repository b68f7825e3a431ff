#include "sidestep_loop.h"

#define GRAVITY 9.81f

/* The wire carries thousandths, so a decoded field times these gives SI. */
#define TORQUE_PER_FIELD 1e-3f
#define THRUST_PER_FIELD 0.1f
#define MARKER (21.0f + 0.001f * SIDESTEP_VERSION)
#define MARKER_TOLERANCE 0.0005f

#define YAW_KP 10.0f            /* 1/s */
#define YAW_KI 10.0f            /* 1/s^2 */
#define INTEGRAL_LIMIT 120.0f   /* rad/s^2: a centre of mass 3 mm off, and 1.3 m/s of airspeed */
#define DERIVATIVE_LAG 0.002f   /* s */
#define AIRBORNE_HEIGHT 0.03f   /* m */
#define AIRBORNE_CLIMB 0.1f     /* m/s */
#define HOVER_THRUST_LAG 1.0f   /* s */

/* Long enough that a link which loses 30 % of its packets each way does not trip it. */
#define TIMEOUT 0.25f           /* s */
#define DESCENT_SPEED 0.5f      /* m/s */
#define DESCENT_KP 3.0f         /* 1/s */
#define DESCENT_KI 1.5f         /* 1/s^2 */
#define DESCENT_LIFT_LIMIT 2.5f /* m/s^2, either way */
#define DESCENT_TIME_LIMIT 15.0f /* s: a wrong estimate must not keep the motors running */
#define LEVEL_KP 6.0f           /* 1/s */
#define BRAKE_KP 1.5f           /* 1/s */
#define BRAKE_TILT_LIMIT 0.15f  /* rad: all that a wrong velocity estimate can cause */
#define LANDED_SPEED 0.1f       /* m/s */
#define LANDED_TIME 0.6f        /* s */

static float limited(float value, float limit) {
  return value > limit ? limit : value < -limit ? -limit : value;
}

static bool isWithin(float value, float limit) { return value > -limit && value < limit; }

/* The z of the body's z axis in the world: the cosine of the tilt. */
static float uprightness(const float q[4]) { return 1.0f - 2.0f * (q[0] * q[0] + q[1] * q[1]); }

bool sidestepDecode(const float position[3], const float velocity[3], const float acceleration[3],
                    SidestepCommand *command) {
  if (!isWithin(acceleration[1] - MARKER, MARKER_TOLERANCE)) {
    return false;
  }
  command->thrust = acceleration[2] * THRUST_PER_FIELD;
  for (int axis = 0; axis < 3; axis++) {
    command->torque[axis] = position[axis] * TORQUE_PER_FIELD;
    command->rates[axis] = velocity[axis];
  }
  return true;
}

void sidestepAccept(SidestepLoop *loop, const SidestepParameters *parameters,
                    const SidestepCommand *command) {
  if (loop->mode == SIDESTEP_OFF) {
    loop->hoverThrust = parameters->mass * GRAVITY;
  }
  loop->command = *command;
  loop->silence = 0.0f;
  loop->stillFor = 0.0f;
  loop->mode = command->thrust > 0.0f ? SIDESTEP_FOLLOWING : SIDESTEP_OFF;
}

/* Body rates that turn the vehicle level, but for a small tilt against its drift. */
static void level(const SidestepMeasurement *measured, float rates[3]) {
  const float x = measured->attitude[0], y = measured->attitude[1];
  const float z = measured->attitude[2], w = measured->attitude[3];
  const float upX = limited(-BRAKE_KP / GRAVITY * measured->velocity[0], BRAKE_TILT_LIMIT);
  const float upY = limited(-BRAKE_KP / GRAVITY * measured->velocity[1], BRAKE_TILT_LIMIT);
  /* The wanted up, (upX, upY, 1), along the body's x and y. */
  const float forward = (1.0f - 2.0f * (y * y + z * z)) * upX + 2.0f * (x * y + w * z) * upY +
                        2.0f * (x * z - w * y);
  const float left = 2.0f * (x * y - w * z) * upX + (1.0f - 2.0f * (x * x + z * z)) * upY +
                     2.0f * (y * z + w * x);
  rates[0] = -LEVEL_KP * left;
  rates[1] = LEVEL_KP * forward;
  rates[2] = 0.0f;
}

/* Replaces the stale command with one that sinks steadily, and ends on the floor. */
static void descend(SidestepLoop *loop, const SidestepParameters *parameters,
                    const SidestepMeasurement *measured, float period) {
  const float weight = parameters->mass * GRAVITY;
  const float shortfall = -DESCENT_SPEED - measured->velocity[2];
  const float hover = loop->hoverThrust + parameters->mass * DESCENT_KI * shortfall * period;
  loop->hoverThrust = weight + limited(hover - weight, 0.5f * weight);

  const float lift = limited(DESCENT_KP * shortfall, DESCENT_LIFT_LIMIT);
  loop->command = (SidestepCommand){.thrust = loop->hoverThrust + parameters->mass * lift};
  level(measured, loop->command.rates);

  loop->stillFor = isWithin(measured->velocity[2], LANDED_SPEED) ? loop->stillFor + period : 0.0f;
  const bool ended = loop->stillFor > LANDED_TIME || loop->silence > DESCENT_TIME_LIMIT;
  loop->mode = ended ? SIDESTEP_OFF : SIDESTEP_DESCENDING;
}

static void followRates(SidestepLoop *loop, const SidestepParameters *parameters,
                        const SidestepMeasurement *measured, float period,
                        SidestepOutput *output) {
  /* The floor holds the vehicle still, and an integral would wind up against it. */
  const bool airborne =
      measured->height > AIRBORNE_HEIGHT || !isWithin(measured->velocity[2], AIRBORNE_CLIMB);
  output->thrust = loop->command.thrust;
  for (int axis = 0; axis < 3; axis++) {
    const bool yaw = axis == 2;
    const float error = loop->command.rates[axis] - measured->rates[axis];
    if (airborne) {
      const float growth = (yaw ? YAW_KI : parameters->ki) * error * period;
      loop->integral[axis] = limited(loop->integral[axis] + growth, INTEGRAL_LIMIT);
    }
    const float damping = yaw ? 0.0f : parameters->kd * loop->acceleration[axis];
    const float wanted = (yaw ? YAW_KP : parameters->kp) * error + loop->integral[axis] - damping;
    output->torque[axis] = loop->command.torque[axis] + parameters->inertia[axis] * wanted;
  }
}

void sidestepStep(SidestepLoop *loop, const SidestepParameters *parameters,
                  const SidestepMeasurement *measured, float period, SidestepOutput *output) {
  for (int axis = 0; axis < 3; axis++) {
    const float change = measured->rates[axis] - loop->lastRates[axis];
    loop->acceleration[axis] =
        (DERIVATIVE_LAG * loop->acceleration[axis] + change) / (DERIVATIVE_LAG + period);
    loop->lastRates[axis] = measured->rates[axis];
  }

  if (loop->mode != SIDESTEP_OFF) {
    loop->silence += period;
    if (loop->silence > TIMEOUT) {
      descend(loop, parameters, measured, period);
    } else {
      const float lifting = loop->command.thrust * uprightness(measured->attitude);
      loop->hoverThrust += (lifting - loop->hoverThrust) * period / HOVER_THRUST_LAG;
    }
  }

  if (loop->mode == SIDESTEP_OFF) {
    loop->integral[0] = loop->integral[1] = loop->integral[2] = 0.0f;
    *output = (SidestepOutput){0};
  } else {
    followRates(loop, parameters, measured, period, output);
  }
}
