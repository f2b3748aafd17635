/* An experiment from its file, or from a result that holds it. */
#ifndef DCS_ENGINE_SOURCE_H
#define DCS_ENGINE_SOURCE_H

#include "input/experiment.h"

/* As dcs_experiment_load, but `source.path` may be a result. Then it refuses positions or a field
 * that are no longer what the result was made from, unless an override names them or says how to
 * read them. */
dcs_code dcs_source_load(dcs_pool *pool, dcs_experiment_source source, dcs_experiment *experiment,
                         dcs_site *site, const char **note, dcs_error *error);

#endif
