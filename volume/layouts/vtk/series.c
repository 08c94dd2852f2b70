/* ParaView's .series: JSON whose "files" are names, or objects with a "name" and a "time". */
#include "volume/layouts/vtk/file.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <string.h>

enum { LARGEST = 1 << 26 };

/* ParaView allows a comma after the last item, and the shell loops that write such files leave one. */
static void drop_last_commas(char *text) {
    for (bool quoted = false; *text; text++) {
        if (quoted && *text == '\\' && text[1])
            text++;
        else if (*text == '"')
            quoted = !quoted;
        else if (!quoted && *text == ',' && (text[1] == ']' || text[1] == '}'))
            *text = ' ';
    }
}

static iw_status take_file(iw_input *in, const cJSON *item, iw_vtk_file *file) {
    const char *name = cJSON_GetStringValue(cJSON_IsString(item) ? item : cJSON_GetObjectItem(item, "name"));
    const cJSON *time = cJSON_GetObjectItem(item, "time");
    double value = cJSON_GetNumberValue(time);
    if (cJSON_IsString(time) &&
        !iw_token_number((iw_token){time->valuestring, strlen(time->valuestring)}, &value))
        value = NAN;
    if (!name || !*name || (time && !isfinite(value)))
        return iw_refuse(in, "item %zu of its files has no name, or a time that is no number",
                         file->member_count + 1);
    if (file->member_count == IW_VTK_MOST_ITEMS)
        return iw_refuse(in, "it lists more than %d files", IW_VTK_MOST_ITEMS);
    iw_vtk_member *member = IW_ARENA_PUSH(&in->arena, file->members, file->member_count);
    if (!member) return iw_fail_memory(in->err);
    *member = (iw_vtk_member){iw_vtk_find_file(in, file, name), value};
    return IW_OK;
}

iw_status iw_vtk_parse_series(iw_input *in, iw_file_cursor *cursor, iw_vtk_file *file) {
    file->kind = IW_VTK_COLLECTION;
    file->is_series = true;
    if (file->size > LARGEST) return iw_refuse(in, "its JSON has more than %d bytes", LARGEST);
    char *text = iw_input_read_text(in, file->path);
    if (!text || (int64_t)strlen(text) < file->size) return iw_refuse_cut(in, in->path, "its JSON");
    text += iw_file_cursor_place(cursor);
    cJSON_Minify(text);
    drop_last_commas(text);
    cJSON *root = cJSON_ParseWithOpts(text, NULL, true);
    const cJSON *files = cJSON_GetObjectItem(root, "files");
    iw_status status = !root                   ? iw_refuse(in, "is truncated or damaged: it is no whole JSON")
                       : !cJSON_IsArray(files) ? iw_refuse(in, "its JSON has no list of files")
                                               : IW_OK;
    for (const cJSON *item = status == IW_OK ? files->child : NULL; item && status == IW_OK;
         item = item->next)
        status = take_file(in, item, file);
    cJSON_Delete(root);
    return status;
}
