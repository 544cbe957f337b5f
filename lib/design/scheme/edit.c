/* Applies each section as soon as it has been read, so that it sees the changes of those before it. */
#include "base/c_locale.h"
#include "base/text/settings_file.h"
#include "design/scheme/editor.h"

#include <stdlib.h>
#include <string.h>

/* An id that a heading could not hold gives way to the place. */
static bool keep_for_junction(struct editor *editor, enum key key)
{
    const size_t longest_id = 30;
    char heading[KERB_LONGEST_SOURCE_ID];
    struct kerb_source_id id = kerb_vertex_id(editor->graph, editor->junction.centre);
    struct kerb_vec at = place_of(editor, editor->junction.centre);
    if (*id.text && strlen(id.text) <= longest_id && !strpbrk(id.text, " \t,"))
        (void)kerb_snprintf(heading, sizeof heading, "node %s", id.text);
    else
        (void)kerb_snprintf(heading, sizeof heading, "xy %.2f %.2f", at.x, at.y);
    return kerb_section_keep(editor, key, heading);
}

static bool time_junction(struct editor *editor)
{
    bool signalled = false;
    for (uint32_t i = 0; i < editor->junction.approaches.count; i++)
        signalled |= kerb_has_signals(editor, editor->junction.approaches.items[i]);
    return !kerb_section_text(editor, TIMING) ||
           (signalled ? keep_for_junction(editor, TIMING)
                      : EDIT_FAIL(editor, "this junction has no signals to time: add control = signals"));
}

static bool time_streets(struct editor *editor)
{
    if (!kerb_section_text(editor, TIMING))
        return true;
    if (kerb_section_has(editor, WAY) || kerb_section_has(editor, WITHIN) ||
        kerb_section_has(editor, DIRECTION))
        return EDIT_FAIL(editor,
                         "signals are timed along a whole street, or at one junction: pick by street alone");
    bool signalled = false;
    for (uint32_t arc = 0; !signalled && arc < editor->chosen.count; arc++)
        signalled = editor->chosen.items[arc] && kerb_has_signals(editor, arc);
    if (!signalled)
        return EDIT_FAIL(editor, "this street has no signals to time");
    for (struct line *line = NULL; (line = kerb_section_next(editor, STREET, line));) {
        char heading[sizeof editor->title];
        (void)snprintf(heading, sizeof heading, "street %s", line->value);
        if (!kerb_section_keep(editor, TIMING, heading))
            return false;
    }
    return true;
}

static bool change(struct editor *editor)
{
    bool changes = false;
    for (enum key key = ONEWAY; key < KEY_COUNT; key++)
        changes |= kerb_section_has(editor, key);
    if (!changes)
        return EDIT_FAIL(editor,
                         "it changes nothing: give closed, maxspeed, lanes, oneway, bus_lane, cycle_lane, "
                         "crossing, control, ban, pocket, a gap or a timing");
    if (kerb_section_has(editor, CROSSING))
        return kerb_add_crossing(editor) && (!kerb_section_has(editor, TIMING) || time_junction(editor));
    if (kerb_section_has(editor, NODE) || kerb_section_has(editor, AT))
        return kerb_choose_junction(editor) && kerb_change_control(editor) && kerb_ban_turns(editor) &&
               kerb_add_pockets(editor) && time_junction(editor) && keep_for_junction(editor, GAP);
    if (kerb_section_has(editor, STREET) || kerb_section_has(editor, WAY) || kerb_section_has(editor, WITHIN))
        return kerb_choose_roads(editor) && kerb_change_roads(editor) && time_streets(editor);
    return EDIT_FAIL(editor,
                     "it picks nothing: give street, way or within for roads, or node or at for a junction");
}

static bool close_section(struct editor *editor)
{
    if (editor->lines.count == 0)
        return true;
    editor->blamed_line = editor->title_line;
    kerb_report_more(editor, "[%s] ", editor->title);
    if (!change(editor) || !kerb_section_is_spent(editor) || !kerb_given_reconnect(editor))
        return KERB_FAIL_WITHIN(editor->error, "[%s]", editor->title);
    editor->calls->report(editor->calls->context, editor->report);
    kerb_section_clear(editor);
    return true;
}

static bool take_setting(void *context, const struct kerb_setting *setting, struct kerb_error *error)
{
    struct editor *editor = context;
    if (setting->section_line == 0)
        return KERB_FAIL(error, "each change needs a title above it, such as [bridge works]");
    if (setting->section_line != editor->title_line) {
        if (!close_section(editor)) {
            *setting->blamed_line = editor->blamed_line;
            return false;
        }
        if (++editor->section_count > KERB_MOST_SCHEME_SECTIONS)
            return KERB_FAIL(error, "a scheme may have at most %d sections", KERB_MOST_SCHEME_SECTIONS);
        editor->title_line = setting->section_line;
        (void)snprintf(editor->title, sizeof editor->title, "%s", setting->section);
    }
    return kerb_section_add(editor, setting->key, setting->value, setting->line);
}

static void free_editor(struct editor *editor)
{
    kerb_section_clear(editor);
    kerb_projection_close(editor->projection);
    kerb_groups_free(&editor->arms);
    void *arrays[] = {editor->streets.items,
                      editor->turns.items,
                      editor->lines.items,
                      editor->chosen.items,
                      editor->junction.vertices.items,
                      editor->junction.approaches.items,
                      editor->junction.exits.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

bool kerb_edit_world(struct kerb_world *world, const char *path, const struct kerb_edit_calls *calls,
                     struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct editor editor = {.world = world,
                            .graph = &world->graph,
                            .path = kerb_path_is_standard(path) ? "standard input" : path,
                            .calls = calls,
                            .warnings = warnings,
                            .error = error,
                            .has_given_lanes = world->graph.given.edges.count > 0};
    bool ok = kerb_list_arms(&editor) && kerb_given_unpack(&editor) &&
              kerb_settings_read(path, take_setting, &editor, warnings, error) &&
              (close_section(&editor) ||
               KERB_FAIL_WITHIN(error, "%s: line %lu", editor.path, editor.blamed_line)) &&
              kerb_given_pack(&editor) && kerb_tidy_graph(&editor) && kerb_mend_routes(&editor);
    if (ok && editor.section_count == 0)
        kerb_warn(warnings, "the scheme has no settings, so nothing is changed", "%s", editor.path);
    free_editor(&editor);
    /* The given lanes have been kept up to date. */
    struct kerb_given given = world->graph.given;
    world->graph.given = (struct kerb_given){0};
    kerb_world_graph_changed(world, warnings);
    world->graph.given = given;
    return ok;
}
