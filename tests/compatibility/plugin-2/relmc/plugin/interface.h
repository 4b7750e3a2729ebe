/* The C interface between relmc and a plugin. docs/plugins.md explains it.
 *
 * A plugin exports relmc_plugin_entry, for interface 1, or relmc_plugin_entry_2, for interface 2, or both. The types of
 * interface 1 never change; interface 2 holds them, and adds what can grow. Nothing crosses the boundary but the types
 * below, and no exception may. Whoever allocates memory frees it. What the host passes in lasts for that call; what a
 * plugin hands out must last until the instance it belongs to is destroyed. An instance is called from several threads
 * at once.
 */
#ifndef RELMC_PLUGIN_INTERFACE_H
#define RELMC_PLUGIN_INTERFACE_H

/* NOLINTBEGIN(modernize-*): this is C */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RELMC_PLUGIN_VERSION 1 /* of relmc_plugin; interface 2 has an entry of its own */
#define RELMC_LANES 8

/* One number for each of eight chains. The host aligns these to 64 bytes. */
typedef struct relmc_pack {
  double lane[RELMC_LANES];
} relmc_pack;

/* A parameter in natural units. log is set if it cannot be negative; complement (1 - value) and log1m if it lies
 * between 0 and 1. They keep their digits where value rounds to 0 or 1. */
typedef struct relmc_value {
  relmc_pack value, log, complement, log1m;
} relmc_value;

/* Each lane has its own stream. */
typedef struct relmc_random {
  void* self;
  void (*bits)(void* self, uint64_t out[RELMC_LANES]);
  void (*uniform)(void* self, relmc_pack* out);
  void (*normal)(void* self, relmc_pack* out);
} relmc_random;

/* The analyst's data and settings. A function that fails returns null; the host has then noted why, and the
 * plugin should return from create. */
typedef struct relmc_inputs {
  void* self;
  int (*has)(void* self, const char* role);
  const double* (*numbers)(void* self, const char* role, size_t* count);
  const char* const* (*labels)(void* self, const char* role, size_t* count);
  void (*refuse)(void* self, const char* role, size_t row, const char* why);
  /* A top-level key or a key of [report]. If it is absent the count is 0, or the text null. */
  const double* (*setting)(void* self, const char* key, size_t* count);
  const char* (*text_setting)(void* self, const char* key);
} relmc_inputs;

enum { RELMC_INTERVAL, RELMC_RATE, RELMC_SIMPLEX };

typedef struct relmc_parameter {
  const char* name;
  double lower, upper;       /* may be infinite */
  const char* prior;         /* the default, such as "gamma(2, 1)"; null for flat */
  size_t size;               /* 0 counts as 1 */
  int kind;                  /* RELMC_INTERVAL, RELMC_RATE or RELMC_SIMPLEX */
  int latent;                /* whether log_prior gives its distribution */
  const char* const* labels; /* null, or one for each element */
  const char* const* groups; /* null, or further keys for its prior, ending with null */
  const double* possible;    /* null, or the two bounds outside which the likelihood is zero */
} relmc_parameter;

enum { RELMC_GENERAL, RELMC_LIGHT_TAILED, RELMC_COEFFICIENT, RELMC_EVENT };

typedef struct relmc_quantity {
  const char* name;
  int kind;
} relmc_quantity;

enum { RELMC_MEASURED, RELMC_LIFETIME, RELMC_STILL_RUNNING, RELMC_IN_INTERVAL, RELMC_COUNT };

typedef struct relmc_observation {
  double value, count, saturated;
  int kind;
} relmc_observation;

typedef struct relmc_block {
  const size_t* places;
  size_t place_count;
  int exact;
} relmc_block;

/* A model with its data. The host zeroes it; all but the parameters may be left so. */
typedef struct relmc_instance {
  void* self;
  const relmc_parameter* parameters;
  size_t parameter_count;
  const relmc_quantity* quantities;
  size_t quantity_count;
  const relmc_observation* observations;
  size_t observation_count;
  const relmc_block* blocks;
  size_t block_count;
  const double* start;
  size_t start_count;
  const char* data_note;
  const char* observation_note;
  const char* const* warnings; /* ending with null */
} relmc_instance;

typedef struct relmc_key {
  const char* name;
  const char* help;
  const char* const* usual_columns; /* null, or ending with null */
} relmc_key;

/* Null for success, or else a message that lasts until the plugin's next call on that thread. */
typedef const char* relmc_error;

typedef struct relmc_model {
  const char* name;
  const char* summary;
  const char* example;
  const relmc_key* roles; /* these three end with a null name, or are null */
  const relmc_key* settings;
  const relmc_key* report;

  relmc_error (*create)(const relmc_inputs* inputs, relmc_instance* out);
  void (*destroy)(void* self);
  relmc_error (*log_likelihood)(const void* self, const relmc_value* at, relmc_pack* out);

  /* The rest may be null. */
  relmc_error (*log_prior)(const void* self, const relmc_value* at, relmc_pack* out);
  relmc_error (*derive)(const void* self, const relmc_value* at, const relmc_random* random, relmc_pack* out);
  relmc_error (*pointwise)(const void* self, const relmc_value* at, size_t observation, relmc_pack* out);
  /* Writes log P(Y >= y), log P(Y > y) and the mean. */
  relmc_error (*standing)(const void* self, const relmc_value* at, size_t observation, relmc_pack out[3]);
  /* Makes an instance with new data, drawn given lane 0. */
  relmc_error (*simulate)(const void* self, const relmc_value* at, const relmc_random* random, relmc_instance* out);
  relmc_error (*block_terms)(const void* self, const relmc_value* at, size_t block, relmc_pack* out);
  relmc_error (*draw_block)(const void* self, const relmc_value* at, size_t block, const relmc_random* random,
                            relmc_value* out);
} relmc_model;

typedef struct relmc_plugin {
  uint32_t version; /* RELMC_PLUGIN_VERSION. */
  const relmc_model* models;
  size_t model_count;
} relmc_plugin;

__attribute__((visibility("default"))) const relmc_plugin* relmc_plugin_entry(void);

/* Interface 2.
 *
 * Each structure that may gain members starts with `size`, which its maker sets to its sizeof, and is never part of an
 * array. Members are only ever appended. The reader takes those past `size` to be zero, so zero always means absent.
 * A plugin must look at `size` before it uses a member of the host's that came later than this interface. */

enum { RELMC_LINEAR_AXIS, RELMC_LOG_AXIS, RELMC_WEIBULL_AXIS, RELMC_NORMAL_AXIS, RELMC_LOGISTIC_AXIS };

typedef struct relmc_axis {
  const char* label;
  int scale;
  const double *from, *to; /* null to suit the curves */
} relmc_axis;

typedef struct relmc_figure {
  size_t size;
  const char *title, *caption;
  relmc_axis x, y;
  const char* const* rows; /* null, or the labels of the vertical axis, ending with null */
  int layout;              /* of a diagram: 0 blocks, 1 fault tree, 2 network, 3 event tree */
} relmc_figure;

enum { RELMC_LINE, RELMC_STEPS, RELMC_POINTS, RELMC_HOLLOW_POINTS, RELMC_FAINT_LINE, RELMC_BARS, RELMC_TICKS };

typedef struct relmc_curve {
  size_t size;
  const char* label;
  int style;
  size_t count;
  const double *x, *y, *lower, *upper; /* each null, or `count` numbers */
} relmc_curve;

/* As DiagramNode in relmc/engine/figure.hpp. Nodes are given depth first. */
typedef struct relmc_node {
  size_t size;
  size_t depth; /* 0 at the top; a child's is one more than its parent's */
  const char *label, *note;
  double emphasis;
  int in_series, kind;
  const size_t* parents;
  size_t parent_count, column;
} relmc_node;

enum { RELMC_BINOMIAL, RELMC_POISSON, RELMC_NORMAL, RELMC_MULTINOMIAL };

/* How a plugin tells the host things that come in any number. The host copies what it is given. */
typedef struct relmc_sink {
  size_t size;
  void* self;

  /* For `figures`. Curves, marks and nodes belong to the figure last begun. */
  void (*figure)(void* self, const relmc_figure* figure);
  void (*curve)(void* self, const relmc_curve* curve);
  void (*mark)(void* self, const char* label, const double* x, const double* y);
  void (*node)(void* self, const relmc_node* node);

  /* For `annotate`, as Notes in relmc/engine/notes.hpp has them. The lists end with null. */
  void (*headline)(void* self, const char* quantity, const char* words, const char* unit);
  void (*reading)(void* self, const char* quantity, double threshold, const char* below, const char* above);
  void (*condition)(void* self, const char* const* columns, const char* const* values, const char* const* quantities);
  void (*monitor)(void* self, const char* quantity);
  /* The rows of the data that an observation stands for. */
  void (*rows)(void* self, size_t observation, const size_t* rows, size_t count);
  /* A further point from which to look for modes. */
  void (*start)(void* self, const double* values, size_t count);
  void (*sufficient)(void* self, int kind, const double* statistics, size_t count);

  /* For `discrepancies`. */
  void (*discrepancy)(void* self, const char* name, double value);
} relmc_sink;

typedef struct relmc_band {
  double lower, median, upper;
} relmc_band;

/* Writes some numbers for one pack of draws. */
typedef relmc_error (*relmc_function)(void* context, const relmc_value* at, relmc_pack* out);

/* The posterior, for drawing. Where one of these returns 0 the host has noted why, and the plugin should return. */
typedef struct relmc_posterior {
  size_t size;
  void* self;
  int (*bands_of)(void* self, size_t count, relmc_function function, void* context, relmc_band* out);
  int (*band_of)(void* self, const char* quantity, relmc_band* out);
} relmc_posterior;

/* A number in the host's graph. */
typedef struct relmc_traced {
  double constant;
  uint32_t node;
  int is_node;
} relmc_traced;

/* The operations are numbered as in relmc/engine/graph/traced.hpp. */
typedef struct relmc_tape {
  size_t size;
  void* self;
  relmc_traced (*record)(void* self, int operation, const relmc_traced* arguments, size_t count);
} relmc_tape;

/* `at` has four numbers for each place: its value, log, complement and log1m. */
typedef relmc_error (*relmc_trace)(const void* self, const relmc_traced* at, const relmc_tape* tape, relmc_traced* out);

/* Writes the value, and adds its derivative by each place, in natural units, to `gradient`, which starts at 0. */
typedef relmc_error (*relmc_gradient)(const void* self, const relmc_value* at, relmc_pack* out, relmc_pack* gradient);

typedef struct relmc_model_2 {
  size_t size;
  relmc_model base;

  /* All these may be null. */
  relmc_error (*annotate)(const void* self, const relmc_sink* sink);
  relmc_error (*figures)(const void* self, const relmc_posterior* posterior, const relmc_sink* sink);
  /* At lane 0. */
  relmc_error (*discrepancies)(const void* self, const relmc_value* at, const relmc_sink* sink);
  /* A gradient comes from either pair. The second of a pair is needed if there is a log_prior. */
  relmc_gradient likelihood_gradient, prior_gradient;
  relmc_trace trace_likelihood, trace_prior;
  /* 0 if this instance has no gradient, although the model has the functions. */
  int (*is_differentiable)(const void* self);
} relmc_model_2;

typedef struct relmc_plugin_2 {
  size_t size;
  const relmc_model_2* const* models; /* ending with null */
} relmc_plugin_2;

__attribute__((visibility("default"))) const relmc_plugin_2* relmc_plugin_entry_2(void);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
