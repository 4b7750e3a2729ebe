/* A plugin of interface 2, in plain C, for the header beside it: count ~ Poisson(rate), in two models that get their
 * gradients in the two ways. It must load in every later release, so never edit it. */
#include <math.h>
#include <relmc/plugin/interface.h>
#include <stdlib.h>

enum { SUBTRACT = 4, MULTIPLY = 5 };

typedef struct {
  double events, rows;
} Counts;

static relmc_error create(const relmc_inputs* inputs, relmc_instance* out) {
  static const relmc_parameter rate = {
      .name = "rate", .lower = 0, .upper = INFINITY, .prior = "gamma(2, 1)", .kind = RELMC_RATE};
  size_t rows = 0;
  const double* values = inputs->numbers(inputs->self, "count", &rows);
  if (values == NULL) return "no counts";
  Counts* self = calloc(1, sizeof(Counts));
  if (self == NULL) return "out of memory";
  for (size_t i = 0; i < rows; ++i) self->events += values[i];
  self->rows = (double)rows;
  *out = (relmc_instance){.self = self, .parameters = &rate, .parameter_count = 1};
  return NULL;
}

static relmc_error log_likelihood(const void* self, const relmc_value* at, relmc_pack* out) {
  const Counts* counts = self;
  for (int k = 0; k < RELMC_LANES; ++k)
    out->lane[k] = counts->events * at[0].log.lane[k] - counts->rows * at[0].value.lane[k];
  return NULL;
}

static relmc_error gradient(const void* self, const relmc_value* at, relmc_pack* out, relmc_pack* slopes) {
  const Counts* counts = self;
  for (int k = 0; k < RELMC_LANES; ++k) slopes[0].lane[k] += counts->events / at[0].value.lane[k] - counts->rows;
  return log_likelihood(self, at, out);
}

static relmc_traced record(const relmc_tape* tape, int operation, relmc_traced x, relmc_traced y) {
  const relmc_traced both[] = {x, y};
  return tape->record(tape->self, operation, both, 2);
}

static relmc_error trace(const void* self, const relmc_traced* at, const relmc_tape* tape, relmc_traced* out) {
  const Counts* counts = self;
  const relmc_traced gain = record(tape, MULTIPLY, (relmc_traced){.constant = counts->events}, at[1]);
  const relmc_traced loss = record(tape, MULTIPLY, (relmc_traced){.constant = counts->rows}, at[0]);
  *out = record(tape, SUBTRACT, gain, loss);
  return NULL;
}

static int is_differentiable(const void* self) { return ((const Counts*)self)->rows > 1; }

static relmc_error annotate(const void* self, const relmc_sink* sink) {
  static const char* const columns[] = {"site", NULL};
  static const char* const values[] = {"north", NULL};
  static const char* const quantities[] = {"rate", NULL};
  const Counts* counts = self;
  const double statistics[] = {counts->events, counts->rows};
  const double start = 7;
  sink->headline(sink->self, "rate", "the rate of events", "per {time}");
  sink->reading(sink->self, "rate", 1, "events are rare", "events are common");
  sink->condition(sink->self, columns, values, quantities);
  sink->monitor(sink->self, "rate");
  sink->start(sink->self, &start, 1);
  sink->sufficient(sink->self, RELMC_POISSON, statistics, 2);
  return NULL;
}

static relmc_error discrepancies(const void* self, const relmc_value* at, const relmc_sink* sink) {
  const Counts* counts = self;
  sink->discrepancy(sink->self, "excess of events", counts->events - counts->rows * at[0].value.lane[0]);
  return NULL;
}

static relmc_error twice_the_rate(void* context, const relmc_value* at, relmc_pack* out) {
  (void)context;
  for (int k = 0; k < RELMC_LANES; ++k) out->lane[k] = 2 * at[0].value.lane[k];
  return NULL;
}

static relmc_error figures(const void* self, const relmc_posterior* posterior, const relmc_sink* sink) {
  (void)self;
  relmc_band once;
  relmc_band twice;
  if (!posterior->band_of(posterior->self, "rate", &once) ||
      !posterior->bands_of(posterior->self, 1, twice_the_rate, NULL, &twice))
    return "no posterior";
  const double x[] = {1, 2};
  const double y[] = {once.median, twice.median};
  const relmc_figure plot = {
      .size = sizeof plot, .title = "Expected events", .x = {.label = "periods", .scale = RELMC_LOG_AXIS, .to = &x[1]}};
  const relmc_curve curve = {.size = sizeof curve, .label = "median", .style = RELMC_BARS, .count = 2, .x = x, .y = y};
  sink->figure(sink->self, &plot);
  sink->curve(sink->self, &curve);
  sink->mark(sink->self, "one period", &x[0], NULL);
  const relmc_figure tree = {.size = sizeof tree, .title = "Causes", .layout = 1};
  const relmc_node gate = {.size = sizeof gate, .label = "any", .kind = 2};
  const relmc_node event = {.size = sizeof event, .depth = 1, .label = "wear", .kind = 7};
  sink->figure(sink->self, &tree);
  sink->node(sink->self, &gate);
  sink->node(sink->self, &event);
  return NULL;
}

static const relmc_key roles[] = {{"count", "the events in one period", NULL}, {NULL, NULL, NULL}};

static const relmc_model_2 traced = {.size = sizeof traced,
                                     .base = {.name = "traced-counts",
                                              .summary = "A Poisson rate that is traced",
                                              .roles = roles,
                                              .create = create,
                                              .destroy = free,
                                              .log_likelihood = log_likelihood},
                                     .annotate = annotate,
                                     .figures = figures,
                                     .discrepancies = discrepancies,
                                     .trace_likelihood = trace,
                                     .is_differentiable = is_differentiable};

static const relmc_model_2 supplied = {.size = sizeof supplied,
                                       .base = {.name = "supplied-counts",
                                                .summary = "A Poisson rate with its own gradient",
                                                .roles = roles,
                                                .create = create,
                                                .destroy = free,
                                                .log_likelihood = log_likelihood},
                                       .likelihood_gradient = gradient};

const relmc_plugin_2* relmc_plugin_entry_2(void) {
  static const relmc_model_2* const models[] = {&traced, &supplied, NULL};
  static const relmc_plugin_2 plugin = {sizeof plugin, models};
  return &plugin;
}
