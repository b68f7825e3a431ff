/* Runs the law in a task of its own, for `command: onboard`. A step would not fit in the
 * stabilizer's stack, and must not hold its 1 kHz loop up.
 *
 * The law drives the motors only while the commander holds its claim, which is a setpoint with a
 * marker. So any other setpoint ends its flight, and so does the supervisor.
 *
 * src/sim/src/onboard/law.rs does the same in the simulator. */

#include <string.h>

#include "FreeRTOS.h"
#include "task.h"

#include "app_channel.h"
#include "commander.h"
#include "log.h"
#include "param.h"
#include "stabilizer_types.h"

#include "sidestep_law.h"

/* Under the sensors and the stabilizer, and over the Kalman filter. */
#define PRIORITY 3
#define STACK_WORDS (12 * configMINIMAL_STACK_SIZE)
/* Three times what the controller sends, and a bound on a step's time. */
#define PACKETS_PER_STEP 2
#define CLAIM_MARKER 22.001f
#define TICK 0.001f /* s */

static uint32_t report;
static TaskHandle_t task;

/* Shared by the two tasks, under a critical section. */
static struct {
  SidestepReading reading;
  uint32_t ticks; /* of the stabilizer, since the last step */
  SidestepCommand command;
  bool hasCommand;
} shared;

static void claimMotors(void) {
  /* To any other controller this says "motors off". */
  static setpoint_t claim = {.acceleration = {.y = CLAIM_MARKER}};
  commanderSetSetpoint(&claim, COMMANDER_PRIORITY_CRTP);
}

static float velocityVariance(const logVarId_t axes[3]) {
  float most = 0.0f;
  for (int axis = 0; axis < 3; axis++) {
    const float variance = logVarIdIsValid(axes[axis]) ? logGetFloat(axes[axis]) : 0.0f;
    most = variance > most ? variance : most;
  }
  return most;
}

static void run(void *unused) {
  sidestepLawInit();
  ulTaskNotifyTake(pdTRUE, portMAX_DELAY); /* the logs are ready once the stabilizer runs */
  const logVarId_t variances[3] = {logGetVarId("kalman", "varPX"), logGetVarId("kalman", "varPY"),
                                   logGetVarId("kalman", "varPZ")};
  for (;;) {
    ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
    taskENTER_CRITICAL();
    SidestepReading reading = shared.reading;
    reading.elapsed = shared.ticks * TICK;
    shared.ticks = 0;
    shared.reading.isObeyed = true;
    taskEXIT_CRITICAL();
    reading.variance = velocityVariance(variances);

    SidestepCommand command;
    sidestepLawStep(&reading, &command);
    taskENTER_CRITICAL();
    shared.command = command;
    shared.hasCommand = true;
    taskEXIT_CRITICAL();

    for (int count = 0; count < PACKETS_PER_STEP; count++) {
      uint8_t bytes[32];
      const size_t length = appchannelReceiveDataPacket(bytes, sizeof(bytes), 0);
      if (length > 0 && sidestepLawReceive(bytes, length, T2M(xTaskGetTickCount()))) {
        claimMotors();
      }
    }
    report = sidestepLawReport();
  }
}

/* The three functions below replace the weak ones of sidestep_controller.c, which calls them. */

void sidestepLawStart(void) {
  static StackType_t stack[STACK_WORDS];
  static StaticTask_t memory;
  /* Another controller has been flying. */
  shared.reading.isObeyed = false;
  shared.hasCommand = false;
  if (task == NULL) {
    task = xTaskCreateStatic(run, "SIDESTEP", STACK_WORDS, NULL, PRIORITY, stack, &memory);
  }
}

bool sidestepLawClaims(const setpoint_t *setpoint) {
  return setpoint->acceleration.y == CLAIM_MARKER && setpoint->mode.z == modeDisable;
}

bool sidestepLawTick(bool isObeyed, const state_t *state, const SidestepMeasurement *measured,
                     SidestepCommand *command) {
  SidestepReading *reading = &shared.reading;
  taskENTER_CRITICAL();
  const bool isNew = memcmp(reading->attitude, measured->attitude, sizeof(reading->attitude)) != 0;
  reading->age = isNew ? 0.0f : reading->age + TICK;
  reading->position[0] = state->position.x;
  reading->position[1] = state->position.y;
  reading->position[2] = state->position.z;
  memcpy(reading->velocity, measured->velocity, sizeof(reading->velocity));
  memcpy(reading->attitude, measured->attitude, sizeof(reading->attitude));
  memcpy(reading->rates, measured->rates, sizeof(reading->rates));
  reading->isObeyed &= isObeyed;
  const bool hasCommand = shared.hasCommand && reading->isObeyed;
  if (hasCommand) {
    *command = shared.command;
  }
  shared.hasCommand = false;
  const bool isDue = ++shared.ticks >= SIDESTEP_LAW_PERIOD;
  taskEXIT_CRITICAL();
  if (isDue) {
    xTaskNotifyGive(task);
  }
  return hasCommand;
}

PARAM_GROUP_START(sidestep)
PARAM_ADD(PARAM_UINT8 | PARAM_RONLY, law, &sidestepLawVersion)
PARAM_GROUP_STOP(sidestep)

LOG_GROUP_START(sidestep)
LOG_ADD(LOG_UINT32, report, &report)
LOG_GROUP_STOP(sidestep)
