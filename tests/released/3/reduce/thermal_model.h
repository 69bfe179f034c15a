/* A reduced thermal model of an electrical machine, written by gapheat 0.3.0.
 *
 * Machine: Reference 6/4, enclosed and liquid-cooled.
 * Largest errors against the full model in its test: hot_spot_c 16.0 K, winding_mean_c 2.9 K,
 *   stator_mean_c 1.5 K, rotor_mean_c 0.8 K, shaft_mean_c 0.6 K, probe_coil_c 12.8 K.
 * Warning: the winding reaches 277 C, 97 K above the limit of class H; lower the load or improve
 *   the cooling (`rate` finds the load, and `explain` what helps most).
 * Warning: a 2D section has no ends. By a rough estimate, the end windings, the end caps and the
 *   air between them would lower the winding's hot spot by about 49 K; set solve.dimension = 3,
 *   with [end_winding], [end_cavity] and housing.end_cap_mm.
 * Warning: gap.radiation is off, but radiation between the walls inside would move the rotor's peak
 *   by about -41 K and the winding's peak by about -28 K; set gap.radiation = true.
 * Warning: the reduced model's hot spot is off by up to 16.0 K; try more states or a shorter step.
 * Warning: other outputs of the reduced model are off: probe_coil_c by up to 12.8 K; if you use
 *   them, try more states or a shorter step, or check them with `run`.
 * Warning: materials.lamination.axial_conductivity_w_mk, materials.winding.axial_conductivity_w_mk
 *   have no effect: a 2D section (solve.dimension = 2) has no ends; remove them, or set
 *   solve.dimension = 3.
 * Warning: operation.speed_rpm has no effect: no loss or coefficient here follows the speed; choose
 *   a gap.method other than "fixed".
 * A 2D cross-section: no heat leaves through the machine's ends, and all the copper loss is in the
 *   stack.
 * The coils touch the iron perfectly: there is no slot liner.
 * No heat leaves through a flange or feet.
 * The iron loss is given in watts: it does not follow the speed.
 * The copper loss does not follow the temperature.
 * The gap's heat transfer coefficient is given, and no windage loss is added.
 * The air in the gap and the slots is well mixed, at one temperature.
 * No heat radiates across the gap.
 * The reduced model's hot_spot_c is the winding's; another part may be hotter.
 *
 *     thermal_model_state machine;                      one for each machine
 *     thermal_model_inputs in;
 *     thermal_model_real celsius[THERMAL_MODEL_OUTPUTS];
 *
 *     thermal_model_init_at(&machine, 40);              once
 *     thermal_model_default_inputs(&in);
 *
 *     in.speed_rpm = ...;  in.copper_w = ...;  in.coolant_c = ...;
 *     warnings = thermal_model_step(&machine, &in);     every THERMAL_MODEL_STEP_S seconds
 *     thermal_model_read(&machine, celsius);
 *
 * It is C99, and uses no library, no heap and no variable outside the state. Calls on one state
 * must not interrupt each other.
 */
#ifndef THERMAL_MODEL_H
#define THERMAL_MODEL_H

#ifdef __cplusplus
extern "C" {
#endif

#define THERMAL_MODEL_FORMAT 1 /* of this interface */
#define THERMAL_MODEL_STEP_S 1.00000000e+01f
#define THERMAL_MODEL_STATES 4
#define THERMAL_MODEL_OUTPUTS 6
#define THERMAL_MODEL_OWN_IRON_LOSS (-1)
#define THERMAL_MODEL_RUNAWAY_C 1000
#define THERMAL_MODEL_STALL_K 3 /* by how much a stalled phase may be hotter before a warning */

/* The warnings are the sum of those that hold for the latest whole step or since, or zero. */
#define THERMAL_MODEL_BAD_INPUT 1u /* an input is NaN or beyond 1e7, or copper_w is below 0; the last valid one holds */
#define THERMAL_MODEL_SPEED_RANGE 2u /* the speed is above its range, and cools only as the top speed does */
#define THERMAL_MODEL_LOSS_RANGE 4u /* a loss is outside its range */
#define THERMAL_MODEL_COOLANT_RANGE 8u /* the coolant temperature is outside its range */
#define THERMAL_MODEL_TEMPERATURE_RANGE 16u /* a part is hotter or colder than the model was built for */
#define THERMAL_MODEL_STALL 32u /* a stall has left one phase over 3 K hotter than the model says */
#define THERMAL_MODEL_IRON_LOSS_FIXED 64u /* the model's own iron loss does not follow the speed; give it as an input */
#define THERMAL_MODEL_RUNAWAY 128u /* a part has passed 1000 C; every temperature reads 1000 until a restart */
#define THERMAL_MODEL_NOT_STARTED 256u /* the state is blank or another model's; every temperature reads 1000 until init */

/* The places of the temperatures that are read. */
enum {
    THERMAL_MODEL_HOT_SPOT_C,
    THERMAL_MODEL_WINDING_MEAN_C,
    THERMAL_MODEL_STATOR_MEAN_C,
    THERMAL_MODEL_ROTOR_MEAN_C,
    THERMAL_MODEL_SHAFT_MEAN_C,
    THERMAL_MODEL_PROBE_COIL_C,
};

typedef float thermal_model_real;

/* The model was built for these ranges:
 *     speed_rpm: 0 to 2500
 *     copper_w: 0 to 3872
 *     stator_iron_w: 0 to 572
 *     rotor_iron_w: 0 to 212
 *     coolant_c: -20 to 90
 * The speed's sign is ignored. Beyond the ranges, the heat transfer coefficients stay as at their
 * ends. An iron loss below zero, such as THERMAL_MODEL_OWN_IRON_LOSS, is replaced by the model's own:
 * the case's, whatever the speed.
 * copper_w is a mean over at least one stroke. Zero means that the drive is off, and is not for the
 * gap between two pulses of current. */
typedef struct {
    thermal_model_real speed_rpm;
    thermal_model_real copper_w;
    thermal_model_real stator_iron_w;
    thermal_model_real rotor_iron_w;
    thermal_model_real coolant_c;
} thermal_model_inputs;

/* A sum, and what its rounding has dropped so far. */
typedef struct {
    thermal_model_real value, dropped;
} thermal_model_sum;

/* Private. It holds no pointer, so it may be copied, or saved while the drive is off. After such a
 * pause, advance it by that time with the speed and all three losses at 0. */
typedef struct {
    thermal_model_sum x[THERMAL_MODEL_STATES];
    thermal_model_real last_change[THERMAL_MODEL_STATES];
    thermal_model_real last_valid[5];
    thermal_model_sum gathered[5], elapsed;
    thermal_model_sum stall_k;
    thermal_model_real travel_deg, dwell_s;
    unsigned warnings, pending, mark;
} thermal_model_state;

/* Start as the case does. */
void thermal_model_init(thermal_model_state *state);

/* Start at a uniform temperature. Returns the warnings. NaN, or -273 C and below, is a bad input,
 * and starts as the case does. 1000 C and above is a runaway too. */
unsigned thermal_model_init_at(thermal_model_state *state, thermal_model_real start_c);

/* The case's speed, copper loss and coolant temperature, with the model's own iron losses. */
void thermal_model_default_inputs(thermal_model_inputs *inputs);

/* Go on by one step, for which these are the mean inputs. Returns the warnings. The means may hide a
 * stall that is shorter than a step, which thermal_model_advance would see. */
unsigned thermal_model_step(thermal_model_state *state, const thermal_model_inputs *inputs);

/* Go on by any time, such as a control loop's millisecond, for which these inputs hold. It gathers
 * their means, and takes a step whenever one is due. Returns the warnings. A time below zero or
 * above 1e7 s is a bad input, and is ignored. */
unsigned thermal_model_advance(thermal_model_state *state, const thermal_model_inputs *inputs, thermal_model_real seconds);

/* The temperatures at the end of the latest whole step. */
void thermal_model_read(const thermal_model_state *state, thermal_model_real celsius[THERMAL_MODEL_OUTPUTS]);

/* The temperatures now, also between two steps. There it costs as much as a step. */
void thermal_model_read_now(const thermal_model_state *state, thermal_model_real celsius[THERMAL_MODEL_OUTPUTS]);

#ifdef __cplusplus
}
#endif

#endif
