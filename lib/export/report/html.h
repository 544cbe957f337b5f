/* The pieces of a report's page. It has no script, and asks for nothing outside itself. Users' text reaches
 * it only through kerb_html_text. A failure to write is found when the output is flushed. */
#ifndef KERB_EXPORT_REPORT_HTML_H
#define KERB_EXPORT_REPORT_HTML_H

#include "export/report/parts.h"

/* Markup and numbers only. */
void kerb_html(FILE *file, const char *format, ...) KERB_PRINTF(2, 3);
void kerb_html_text(FILE *file, const char *text);

void kerb_html_begin(FILE *file, const char *title);

/* A picture that is drawn into memory, to be put in the page. */
struct kerb_html_picture {
    struct kerb_view_settings view;
    struct kerb_output output;
    char *bytes;
    size_t size;
};

bool kerb_html_open_picture(struct kerb_html_picture *picture, const struct kerb_view_settings *like,
                            enum kerb_view_format format, struct kerb_vec size, struct kerb_error *error);

/* Writes the picture if it is `drawn`, and frees it anyway. `class` and `alt` are markup. */
bool kerb_html_put_picture(FILE *file, struct kerb_html_picture *picture, bool drawn, const char *class,
                           const char *alt, struct kerb_error *error);

enum kerb_wish {
    KERB_WISH_NEITHER,
    KERB_WISH_LESS,
    KERB_WISH_MORE
};

/* A column of a comparison, as a report shows it. */
struct kerb_reported_quantity {
    const char *column, *name, *unit;
    double scale; /* from the column's unit */
    int decimals;
    enum kerb_wish wish;
    bool graded; /* it is a control delay, with a level of service */
};

/* A table has a heading for each row, and then the base's value, and each scheme's with its change. */
void kerb_html_begin_table(FILE *file, const struct kerb_study *study, const char *caption);
void kerb_html_end_table(FILE *file);

/* Ends the heading that the caller has begun with "<tr><th>", and writes the rest of the row. */
void kerb_html_end_row(FILE *file, const struct kerb_comparison *table, uint32_t row,
                       const struct kerb_reported_quantity *quantity);

#endif
