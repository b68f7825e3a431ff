/* Makes Sidestep's loop the out-of-tree controller of Bitcraze's firmware. A setpoint with
 * Sidestep's marker goes to the loop, as do the law's commands, and every other one to the stock PID controller. */

#include "FreeRTOS.h"
#include "task.h"

#include "commander.h"
#include "controller.h"
#include "controller_pid.h"
#include "log.h"
#include "param.h"

#include "sidestep_loop.h"

#define PERIOD (1.0f / RATE_MAIN_LOOP) /* s */
#define RADIANS_PER_DEGREE 0.017453293f
/* Well short of the 500 ms after which the supervisor steps in. */
#define STALE_AGE M2T(100)

static const uint8_t version = SIDESTEP_VERSION;
/* Of a Crazyflie 2.1. The bridge sets the airframe's own before each flight. */
static SidestepParameters parameters = {
    .kp = 101.6f,
    .ki = 203.2f,
    .kd = 1.016f,
    .inertia = {16.8e-6f, 16.8e-6f, 29.8e-6f},
    .mass = 0.0319f,
};
static SidestepLoop loop;
/* Of the last setpoint. Two packets can share a stamp, so the bridge's tag is compared too. */
static uint32_t lastStamp;
static float lastTag;

/* For a firmware without the law. sidestep_law_task.c replaces these three. */

__attribute__((weak)) void sidestepLawStart(void) {}

/* Whether this is the setpoint by which the law asks for the motors. */
__attribute__((weak)) bool sidestepLawClaims(const setpoint_t *setpoint) { return false; }

/* Shows the law one tick. Returns true if it has written a new command. */
__attribute__((weak)) bool sidestepLawTick(bool isObeyed, const state_t *state,
                                           const SidestepMeasurement *measured,
                                           SidestepCommand *command) {
  return false;
}

void controllerOutOfTreeInit(void) {
  loop = (SidestepLoop){0};
  sidestepLawStart();
  controllerPidInit();
}

bool controllerOutOfTreeTest(void) { return controllerPidTest(); }

static bool decode(const setpoint_t *setpoint, SidestepCommand *command) {
  const float position[3] = {setpoint->position.x, setpoint->position.y, setpoint->position.z};
  const float velocity[3] = {setpoint->velocity.x, setpoint->velocity.y, setpoint->velocity.z};
  const float acceleration[3] = {setpoint->acceleration.x, setpoint->acceleration.y,
                                 setpoint->acceleration.z};
  return sidestepDecode(position, velocity, acceleration, command);
}

static SidestepMeasurement measure(const sensorData_t *sensors, const state_t *state) {
  const quaternion_t *attitude = &state->attitudeQuaternion;
  return (SidestepMeasurement){
      .rates = {sensors->gyro.x * RADIANS_PER_DEGREE, sensors->gyro.y * RADIANS_PER_DEGREE,
                sensors->gyro.z * RADIANS_PER_DEGREE},
      .attitude = {attitude->x, attitude->y, attitude->z, attitude->w},
      .velocity = {state->velocity.x, state->velocity.y, state->velocity.z},
      .height = state->position.z,
  };
}

/* The firmware's watchdog would cut the motors after 2 s, in the middle of the loop's descent.
 * Returns the setpoint's new stamp. */
static uint32_t feedWatchdog(const setpoint_t *setpoint) {
  static setpoint_t renewed; /* off the stabilizer's small stack */
  renewed = *setpoint;
  commanderSetSetpoint(&renewed, commanderGetActivePriority());
  return renewed.timestamp;
}

void controllerOutOfTree(control_t *control, const setpoint_t *setpoint,
                         const sensorData_t *sensors, const state_t *state,
                         const stabilizerStep_t stabilizerStep) {
  static const setpoint_t motorsOff;
  SidestepCommand command = {0};
  const SidestepMeasurement measured = measure(sensors, state);
  const bool isLaws = sidestepLawClaims(setpoint);
  const bool lawCommands = sidestepLawTick(isLaws, state, &measured, &command);
  const bool isOurs = isLaws || decode(setpoint, &command);
  const bool isNew = setpoint->timestamp != lastStamp || setpoint->attitudeRate.yaw != lastTag;
  /* An old setpoint comes back when the supervisor allows flight again. It must not spin up. */
  const bool isStale = xTaskGetTickCount() - setpoint->timestamp > STALE_AGE;
  if (isLaws ? lawCommands : !isOurs || (isNew && !isStale)) {
    sidestepAccept(&loop, &parameters, &command);
  }
  lastStamp = isOurs && isStale ? feedWatchdog(setpoint) : setpoint->timestamp;
  lastTag = setpoint->attitudeRate.yaw;

  /* Both run at all times, so that either takes over with fresh filters and empty integrals. */
  SidestepOutput output;
  sidestepStep(&loop, &parameters, &measured, PERIOD, &output);
  static control_t stock; /* the PID writes its torques only at every other step */
  controllerPid(&stock, isOurs ? &motorsOff : setpoint, sensors, state, stabilizerStep);

  if (isOurs) {
    control->controlMode = controlModeForceTorque;
    control->thrustSi = output.thrust;
    control->torqueX = output.torque[0];
    control->torqueY = output.torque[1];
    control->torqueZ = output.torque[2];
  } else {
    *control = stock;
  }
}

PARAM_GROUP_START(sidestep)
PARAM_ADD(PARAM_UINT8 | PARAM_RONLY, version, &version)
PARAM_ADD(PARAM_FLOAT, kp, &parameters.kp)
PARAM_ADD(PARAM_FLOAT, ki, &parameters.ki)
PARAM_ADD(PARAM_FLOAT, kd, &parameters.kd)
PARAM_ADD(PARAM_FLOAT, jx, &parameters.inertia[0])
PARAM_ADD(PARAM_FLOAT, jy, &parameters.inertia[1])
PARAM_ADD(PARAM_FLOAT, jz, &parameters.inertia[2])
PARAM_ADD(PARAM_FLOAT, mass, &parameters.mass)
PARAM_GROUP_STOP(sidestep)

LOG_GROUP_START(sidestep)
LOG_ADD(LOG_UINT32, mode, &loop.mode)
LOG_GROUP_STOP(sidestep)
