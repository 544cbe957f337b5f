#include "import/tags/tags.h"

#include "base/text/text.h"
#include "net/graph.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    DELETE = 0x7F
};

static const char *const key_names[KERB_KEY_COUNT] = {
#define KEY_NAME(name, text) text,
    KERB_KEYS(KEY_NAME)
#undef KEY_NAME
};

static const uint8_t key_lengths[KERB_KEY_COUNT] = {
#define KEY_LENGTH(name, text) sizeof(text) - 1,
    KERB_KEYS(KEY_LENGTH)
#undef KEY_LENGTH
};

/* As strcmp, for text that has a length and no closing zero. */
static int compare_key(const char *text, size_t length, const char *name)
{
    for (size_t i = 0; i < length; i++) {
        if (name[i] == '\0' || text[i] != name[i])
            return name[i] != '\0' && (unsigned char)text[i] < (unsigned char)name[i] ? -1 : 1;
    }
    return name[length] == '\0' ? 0 : -1;
}

enum kerb_key kerb_key_find(const char *text, size_t length)
{
    uint32_t low = 0;
    uint32_t high = KERB_KEY_COUNT;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        int order = compare_key(text, length, key_names[middle]);
        if (order == 0)
            return (enum kerb_key)middle;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return KERB_KEY_COUNT;
}

const char *kerb_key_name(enum kerb_key key)
{
    return key_names[key];
}

enum kerb_key kerb_key_towards(enum kerb_key key, uint32_t direction)
{
    /* It is the first that follows with the right length and letter. */
    const char *suffix = direction == KERB_FORWARD ? ":forward" : ":backward";
    size_t length = key_lengths[key] + (direction == KERB_FORWARD ? strlen(":forward") : strlen(":backward"));
    enum kerb_key form = key + 1;
    while (form + 1 < KERB_KEY_COUNT &&
           (key_lengths[form] != length || key_names[form][key_lengths[key] + 1] != suffix[1]))
        form++;
    return form;
}

void kerb_tags_clear(struct kerb_tags *tags)
{
    if (tags->used)
        memset(tags, 0, offsetof(struct kerb_tags, text));
}

static bool is_blank(char letter)
{
    return (unsigned char)letter <= ' ';
}

static void trim(const char **text, size_t *length)
{
    while (*length > 0 && is_blank(**text)) {
        ++*text;
        --*length;
    }
    while (*length > 0 && is_blank((*text)[*length - 1]))
        --*length;
}

void kerb_tags_set(struct kerb_tags *tags, enum kerb_key key, const char *value, size_t length)
{
    trim(&value, &length);
    if (length > KERB_MAX_TAG_LENGTH)
        length = KERB_MAX_TAG_LENGTH;
    if (key == KERB_KEY_COUNT || length == 0 || tags->used + 1 + length >= sizeof tags->text)
        return;
    tags->text[tags->used++] = (char)key;
    char *copy = tags->text + tags->used;
    for (size_t i = 0; i < length; i++)
        copy[i] = (char)(is_blank(value[i]) ? ' ' : value[i]);
    copy[length] = '\0';
    for (size_t i = 0; i < length;) {
        size_t size =
            (unsigned char)copy[i] < DELETE ? 1 : kerb_text_sequence_length((unsigned char *)copy + i);
        if (size == 0)
            copy[i++] = '?';
        i += size;
    }
    tags->at[key] = (uint16_t)(tags->used + 1);
    tags->used = (uint16_t)(tags->used + length + 1);
}

void kerb_tags_restore(struct kerb_tags *tags, const void *text, size_t size)
{
    _Static_assert(KERB_KEY_COUNT <= UINT8_MAX, "a key fits in a byte");
    memset(tags->at, 0, sizeof tags->at);
    memcpy(tags->text, text, size);
    tags->used = (uint16_t)size;
    for (size_t at = 0; at < size; at += strlen(tags->text + at + 1) + 2)
        tags->at[(unsigned char)tags->text[at]] = (uint16_t)(at + 2);
}

static bool word_among(const char *word, size_t length, const char *words)
{
    trim(&word, &length);
    while (*words) {
        size_t size = strcspn(words, " ");
        if (size == length && strncasecmp(word, words, length) == 0)
            return true;
        words += size + (words[size] == ' ');
    }
    return false;
}

bool kerb_value_among(const char *value, size_t length, const char *words)
{
    size_t start = 0;
    for (size_t i = 0; i <= length; i++) {
        if (i < length && value[i] != ';')
            continue;
        if (word_among(value + start, i - start, words))
            return true;
        start = i + 1;
    }
    return false;
}

bool kerb_tag_among(const struct kerb_tags *tags, enum kerb_key key, const char *words)
{
    const char *value = kerb_tag(tags, key);
    return *value && kerb_value_among(value, strlen(value), words);
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

bool kerb_value_number(const char **text, double *number)
{
    const char *at = *text + strspn(*text, " ");
    if (!is_digit(*at))
        return false;
    double digits = 0;
    double divisor = 1;
    for (; is_digit(*at); at++)
        digits = 10 * digits + (*at - '0');
    if ((*at == '.' || *at == ',') && is_digit(at[1])) {
        for (at++; is_digit(*at); at++) {
            digits = 10 * digits + (*at - '0');
            divisor *= 10;
        }
    }
    *number = digits / divisor;
    *text = at + strspn(at, " ");
    return true;
}

double kerb_tag_metres(const struct kerb_tags *tags, enum kerb_key key)
{
    const double foot = 0.3048; /* m */
    const char *text = kerb_tag(tags, key);
    double number = 0;
    double inches = 0;
    if (!kerb_value_number(&text, &number) || !isfinite(number))
        return 0;
    if (*text == '\'' || *text == 'f') {
        text += strcspn(text, "0123456789");
        return foot * (number + (kerb_value_number(&text, &inches) && inches < 12 ? inches / 12 : 0));
    }
    return strncmp(text, "cm", 2) == 0 ? number / 100 : number;
}
