/* What all of SUMO's files have in common: ids, numbers, times and vehicle classes. An error names the
 * element and the attribute, and the XML reader adds the file and the line. */
#ifndef KERB_IMPORT_SUMO_VALUES_H
#define KERB_IMPORT_SUMO_VALUES_H

#include "base/kind.h"
#include "import/id_map.h"
#include "import/xml.h"

/* Texts, numbered from 0 in the order of their coming. All zeros is an empty table. */
struct kerb_sumo_ids {
    struct kerb_id_map hashes;
    struct kerb_indices offsets; /* into `bytes`; its count is the table's */
    struct KERB_ARRAY(char) bytes;
};

/* KERB_NONE if the first `length` bytes of `id` are not in the table. */
uint32_t kerb_sumo_ids_find(const struct kerb_sumo_ids *ids, const char *id, size_t length);

/* Gives the text's number, which is the old count if it is new. False if memory ran out. */
bool kerb_sumo_ids_add(struct kerb_sumo_ids *ids, const char *id, uint32_t *index);

/* It lasts until the next is added. */
static inline const char *kerb_sumo_id(const struct kerb_sumo_ids *ids, uint32_t index)
{
    return ids->bytes.items + ids->offsets.items[index];
}

void kerb_sumo_ids_free(struct kerb_sumo_ids *ids);

/* An attribute that must be there, and not be empty. NULL on failure. */
const char *kerb_sumo_required(const struct kerb_xml_element *element, const char *name,
                               struct kerb_error *error);

/* Each leaves `value` as it is if the attribute is absent. A time is seconds, or [D:]H:M:S. */
bool kerb_sumo_number(const struct kerb_xml_element *element, const char *name, double low, double high,
                      double *value, struct kerb_error *error);
bool kerb_sumo_time(const struct kerb_xml_element *element, const char *name, double low, double high,
                    double *value, struct kerb_error *error);

bool kerb_sumo_is_true(const struct kerb_xml_element *element, const char *name);

/* The next word of a list that spaces divide, after which it leaves `*list`. Its length is 0 at the end. */
struct kerb_xml_span kerb_sumo_word(const char **list);

/* A set of SUMO's vehicle classes has a bit for each. This is the set of one, or 0 if there is none of that
 * name. "ignoring" and "all" are the set of all. */
uint64_t kerb_sumo_class(struct kerb_xml_span name);

/* The kind of the first class of a set, or KERB_KIND_COUNT for what runs on rails, floats or flies. */
enum kerb_kind kerb_sumo_kind(uint64_t set);

/* Whether a set has trams or trains. */
bool kerb_sumo_has_rail(uint64_t classes);

/* The kinds that may use a lane which is open to some classes, and those of them that may only because it
 * is open to deliveries. */
unsigned kerb_sumo_access(uint64_t set, unsigned *local);

enum {
    KERB_SUMO_MOST_OMISSIONS = 64
};

/* Whatever was left out of a scenario, by what it is. All zeros is nothing. */
struct kerb_sumo_omissions {
    struct kerb_sumo_omission {
        char what[80];
        uint64_t count;
    } items[KERB_SUMO_MOST_OMISSIONS];
    uint32_t count;
};

/* Counts one more of what the format describes, such as "<e1Detector>" or "lanes for rail". */
void kerb_sumo_omit(struct kerb_sumo_omissions *omissions, const char *format, ...) KERB_PRINTF(2, 3);

void kerb_sumo_omit_many(struct kerb_sumo_omissions *omissions, uint64_t count, const char *what);

/* One line that lists them all. It is empty if there are none. */
void kerb_sumo_describe_omissions(const struct kerb_sumo_omissions *omissions, char *text, size_t size);

#endif
