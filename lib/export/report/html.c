#include "export/report/html.h"

#include "base/c_locale.h"
#include "export/page/payload.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_PIECE = 2048 /* bytes of markup, or of a user's text */
};

static const char STYLE[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#2a2e35;max-width:1180px;margin:2em auto;padding:0 1em}\n"
    "h1{font-size:1.7em}h2{font-size:1.3em;margin-top:2em;border-bottom:1px solid #ccc}h3{font-size:1.1em}\n"
    "p,ul{max-width:56em}.table{overflow-x:auto}img{max-width:100%;height:auto;break-inside:avoid}\n"
    "img.half{width:49.5%;min-width:min(100%,420px)}img.whole{width:100%}\n"
    "table{border-collapse:collapse;margin:1em 0;font-variant-numeric:tabular-nums;font-size:.93em}\n"
    "caption{text-align:left;font-weight:600;padding:.3em 0}\n"
    "th,td{padding:.25em .7em;border-bottom:1px solid #e4e4e4;text-align:right;vertical-align:top}\n"
    "td{white-space:nowrap}thead th{border-bottom:1px solid #888}tbody th{text-align:left;font-weight:400}\n"
    "td.value,thead th+th{border-left:1px solid #e4e4e4}small,.noise{color:#69707a;font-weight:400}\n"
    ".better,.worse,.changed{font-weight:600}.better{color:#14508f}.worse{color:#a8141f}\n";

void kerb_html(FILE *file, const char *format, ...)
{
    char text[LONGEST_PIECE];
    va_list values;
    va_start(values, format);
    (void)kerb_vsnprintf(text, sizeof text, format, values);
    va_end(values);
    (void)fputs(text, file);
}

void kerb_html_text(FILE *file, const char *text)
{
    char clean[LONGEST_PIECE];
    kerb_clean_text(clean, sizeof clean, text);
    for (const char *at = clean; *at; at++)
        (void)(strchr("<>&\"'", *at) ? fprintf(file, "&#%d;", *at) : fputc(*at, file));
}

void kerb_html_begin(FILE *file, const char *title)
{
    (void)fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                "<meta http-equiv=\"Content-Security-Policy\" "
                "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n<title>",
                file);
    kerb_html_text(file, title);
    (void)fprintf(file, "</title>\n<style>\n%s</style>\n<h1>", STYLE);
    kerb_html_text(file, title);
    (void)fputs("</h1>\n", file);
}

bool kerb_html_open_picture(struct kerb_html_picture *picture, const struct kerb_view_settings *like,
                            enum kerb_view_format format, struct kerb_vec size, struct kerb_error *error)
{
    *picture = (struct kerb_html_picture){.view = *like};
    picture->view.format = (int)format;
    picture->view.size[0] = size.x;
    picture->view.size[1] = size.y;
    picture->view.title = NULL;
    return kerb_output_open_memory(&picture->output, &picture->bytes, &picture->size, error);
}

bool kerb_html_put_picture(FILE *file, struct kerb_html_picture *picture, bool drawn, const char *class,
                           const char *alt, struct kerb_error *error)
{
    json_t *digits = NULL;
    bool ok = drawn && kerb_output_flush(&picture->output, error) &&
              ((digits = kerb_json_base64((const unsigned char *)picture->bytes, picture->size)) ||
               KERB_NO_MEMORY(error));
    if (ok)
        (void)fprintf(file, "<img class=\"%s\" alt=\"%s\" src=\"data:image/%s;base64,%s\">\n", class, alt,
                      picture->view.format == KERB_VIEW_SVG ? "svg+xml" : "png", json_string_value(digits));
    json_decref(digits);
    kerb_output_close(&picture->output);
    free(picture->bytes);
    return ok;
}

void kerb_html_begin_table(FILE *file, const struct kerb_study *study, const char *caption)
{
    kerb_html(file, "<div class=\"table\"><table>\n<caption>%s</caption>\n<thead><tr><th>", caption);
    for (uint32_t i = 0; i < study->alternatives.count; i++) {
        kerb_html(file, "<th>");
        kerb_html_text(file, study->alternatives.items[i].name);
        kerb_html(file, "%s", i == 0 ? "" : "<th>change");
    }
    kerb_html(file, "</thead>\n<tbody>\n");
}

void kerb_html_end_table(FILE *file)
{
    kerb_html(file, "</tbody></table></div>\n");
}

/* With a true minus sign, and none on what rounds to zero. */
static void write_number(FILE *file, double number, const struct kerb_reported_quantity *quantity,
                         const char *plus)
{
    double shown = fabs(number) * quantity->scale;
    const char *sign = number < 0 ? "&minus;" : plus;
    kerb_html(file, "%s%.*f", shown < 0.5 * pow(10, -quantity->decimals) ? "" : sign, quantity->decimals,
              shown);
}

static void write_change(FILE *file, const struct kerb_change *change,
                         const struct kerb_reported_quantity *quantity)
{
    const char *class = "noise";
    if (kerb_change_is_clear(change) && quantity->wish == KERB_WISH_NEITHER)
        class = "changed";
    else if (kerb_change_is_clear(change))
        class = (change->change < 0) == (quantity->wish == KERB_WISH_LESS) ? "better" : "worse";
    kerb_html(file, "<td class=\"%s\">", class);
    if (isnan(change->change))
        return;
    write_number(file, change->change, quantity, "+");
    if (!(change->low < change->high))
        return;
    kerb_html(file, " <small>(");
    write_number(file, change->low, quantity, "+");
    kerb_html(file, " to ");
    write_number(file, change->high, quantity, "+");
    kerb_html(file, ")</small>");
}

void kerb_html_end_row(FILE *file, const struct kerb_comparison *table, uint32_t row,
                       const struct kerb_reported_quantity *quantity)
{
    uint32_t column = kerb_comparison_column(table, quantity->column);
    for (uint32_t i = 0; i < table->study->alternatives.count; i++) {
        double mean = kerb_comparison_mean(table, row, column, i);
        kerb_html(file, "<td class=\"value\">");
        if (!kerb_comparison_exists(table, row, i))
            kerb_html(file, "<small>absent</small>");
        else if (!isnan(mean))
            write_number(file, mean, quantity, "");
        if (quantity->graded && *kerb_row_level(table, row, i))
            kerb_html(file, " <b>%s</b>", kerb_row_level(table, row, i));
        if (i > 0) {
            struct kerb_change change = kerb_comparison_change(table, row, column, i);
            write_change(file, &change, quantity);
        }
    }
    kerb_html(file, "\n");
}
