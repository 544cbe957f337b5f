/* The strongly connected components of a directed graph: the largest sets in which each node leads to each.
 */
#ifndef KERB_BASE_ALGORITHMS_COMPONENTS_H
#define KERB_BASE_ALGORITHMS_COMPONENTS_H

#include <stdbool.h>
#include <stdint.h>

/* The successors of node n are targets[first[n]] up to targets[first[n + 1]]. Fills `component` for each
 * node, numbering from 0 so that no arc leads to a higher component. False if memory ran out. */
bool kerb_find_components(uint32_t node_count, const uint32_t *first, const uint32_t *targets,
                          uint32_t *component, uint32_t *component_count);

#endif
