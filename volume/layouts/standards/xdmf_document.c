/* An XDMF file's XML, joined with the parts that it includes. No other file is ever opened for it: includes
 * are followed here, since libxml2 would take any file or URL, as text or through an entity. */
#include "volume/layouts/standards/xdmf.h"

#include "io/import/decimal.h"
#include "io/import/scanner.h"

#include <fcntl.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/uri.h>
#include <libxml/xinclude.h>
#include <libxml/xpathInternals.h>
#include <libxml/xpointer.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A few includes can multiply into any number of nodes. Text counts by the size of a node. */
enum { DEEPEST = 256, FREE_NODES = 1 << 20, NODES_A_BYTE = 4 };

typedef struct {
    const char *path;
    xmlDoc *document;
    bool whole;
} part;

typedef struct {
    iw_input *in;
    size_t count;
    size_t copied, bytes; /* nodes that includes made, and the size of all parts */
    part **parts;
    int faulty_line; /* libxml2's own words would quote the file */
    bool has_external_entity;
} parsing;

bool iw_xdmf_is(const xmlNode *node, const char *name) {
    return node->type == XML_ELEMENT_NODE && xmlStrcasecmp(node->name, (const xmlChar *)name) == 0;
}

const char *iw_xdmf_text(iw_input *in, xmlChar *owned) {
    const char *text = owned ? (const char *)owned + strspn((const char *)owned, IW_XML_BLANKS) : "";
    size_t length = strlen(text);
    while (length > 0 && strchr(IW_XML_BLANKS, text[length - 1])) length--;
    text = length ? iw_text(in, "%.*s", (int)length, text) : "";
    xmlFree(owned);
    return text;
}

const char *iw_xdmf_attribute(iw_input *in, const xmlNode *node, const char *name, const char *older) {
    const char *value = node ? iw_xdmf_text(in, xmlGetProp(node, (const xmlChar *)name)) : "";
    return value[0] || !older ? value : iw_xdmf_attribute(in, node, older, NULL);
}

/* Some Fortran compilers write lists with commas, and equal numbers as 3*0.25. Numbers of a fixed width may
 * run together. */
iw_numbers iw_xdmf_split(iw_input *in, const char *text) {
    enum { MOST_REPEATS = 9, LONGEST_WORD = 512 };
    iw_numbers numbers = {0};
    for (;;) {
        text += strspn(text, IW_XML_BLANKS ",");
        const size_t digits = strspn(text, "0123456789");
        const bool repeated = digits > 0 && text[digits] == '*';
        const long repeats = repeated ? strtol(text, NULL, 10) : 1;
        if (repeated) text += digits + 1;
        iw_token word = {text, 0};
        while (word.length < LONGEST_WORD && !strchr(IW_XML_BLANKS ",", text[word.length])) word.length++;
        double value = 0;
        text += word.length;
        if (!iw_token_number(word, &value)) text = iw_decimal_take(word.text, text, &value);
        if (!text || repeats > MOST_REPEATS) return numbers;
        for (long n = 0; n < repeats; n++) {
            double *slot = IW_ARENA_PUSH(&in->arena, numbers.at, numbers.count);
            if (!slot) return numbers;
            *slot = value;
        }
    }
}

static void note_error(void *context, iw_xml_error *error) {
    parsing *self = context;
    if (!self->faulty_line && error->level >= XML_ERR_ERROR) self->faulty_line = error->line;
}

/* Internal entities often name the data files. */
static void declare_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                           const xmlChar *system_id, xmlChar *content) {
    xmlParserCtxt *parser = context;
    if (type == XML_INTERNAL_GENERAL_ENTITY || type == XML_INTERNAL_PARAMETER_ENTITY) {
        xmlSAX2EntityDecl(context, name, type, public_id, system_id, content);
        return;
    }
    ((parsing *)parser->_private)->has_external_entity = true;
    xmlStopParser(parser);
}

static bool is_regular_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static iw_status read_part(parsing *self, part *one) {
    iw_input *in = self->in;
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser) return iw_fail_memory(in->err);
    parser->_private = self;
    parser->sax->entityDecl = declare_entity;
    parser->sax->externalSubset = NULL;
    self->faulty_line = 0;
    const int file = open(one->path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        one->document = xmlCtxtReadFd(parser, file, NULL, NULL, XML_PARSE_NONET | XML_PARSE_NOENT);
        struct stat status;
        if (fstat(file, &status) == 0) self->bytes += (size_t)status.st_size;
        (void)close(file);
    }
    xmlFreeParserCtxt(parser);
    if (file < 0) return iw_refuse(in, "the XDMF in %s cannot be opened", one->path);
    if (self->has_external_entity)
        return iw_refuse(in,
                         "the XDMF in %s declares an external entity, which could pull in any file; include "
                         "XML parts with xi:include",
                         one->path);
    if (!one->document || !xmlDocGetRootElement(one->document))
        return iw_refuse(in, "the XDMF in %s is damaged or unfinished, at line %d", one->path,
                         self->faulty_line);
    iw_input_uses(in, one->path);
    return IW_OK;
}

static void mark_items(xmlNode *node, const char *path) {
    if (iw_xdmf_is(node, "DataItem")) node->_private = (void *)path;
    for (xmlNode *child = xmlFirstElementChild(node); child; child = xmlNextElementSibling(child))
        mark_items(child, path);
}

/* Gives a copy the marks of its original, and returns its size in nodes. */
static size_t copy_marks(const xmlNode *from, xmlNode *to) {
    size_t size = 1 + (size_t)xmlStrlen(from->content) / sizeof *from;
    if (from->type != XML_ELEMENT_NODE) return size;
    to->_private = from->_private;
    for (const xmlAttr *attribute = from->properties; attribute; attribute = attribute->next)
        size +=
            2 + (attribute->children ? (size_t)xmlStrlen(attribute->children->content) / sizeof *from : 0);
    for (from = from->children, to = to->children; from && to; from = from->next, to = to->next)
        size += copy_marks(from, to);
    return size;
}

static bool is_of_xinclude(const xmlNode *node, const char *name) {
    return iw_xdmf_is(node, name) && node->ns &&
           (xmlStrEqual(node->ns->href, XINCLUDE_NS) || xmlStrEqual(node->ns->href, XINCLUDE_OLD_NS));
}

static bool is_of_xdmf(const xmlNode *node) {
    return node->type == XML_ELEMENT_NODE &&
           (iw_is_one_of((const char *)node->name,
                         "Xdmf Domain Grid Topology Geometry Attribute DataItem Time Information Set Map") ||
            is_of_xinclude(node, "include"));
}

static iw_status expand(parsing *self, const part *home, xmlNode *node, int depth);

static void free_part(void *one) {
    xmlFreeDoc(((part *)one)->document);
}

/* Each file is parsed once, and has its own includes in place. */
static iw_status load(parsing *self, const char *path, int depth, const part **found) {
    for (size_t i = self->count; i-- > 0;)
        if (strcmp((*found = self->parts[i])->path, path) == 0) return IW_OK;
    iw_arena *arena = &self->in->arena;
    part *one = iw_arena_object(arena, sizeof *one, free_part);
    part **slot = one ? iw_arena_push(arena, &self->parts, &self->count, sizeof(part *)) : NULL;
    if (!slot) return iw_fail_memory(self->in->err);
    one->path = path;
    *found = *slot = one;
    iw_status status = read_part(self, one);
    if (status != IW_OK) return status;
    mark_items(xmlDocGetRootElement(one->document), path);
    status = expand(self, one, xmlDocGetRootElement(one->document), depth);
    one->whole = true;
    return status;
}

/* Puts a copy of `node` before the include. */
static iw_status insert(parsing *self, const part *home, xmlNode *node, xmlNode *include, int depth) {
    iw_input *in = self->in;
    if (node->type == XML_DOCUMENT_NODE) node = xmlDocGetRootElement(node->doc);
    if (node->type == XML_COMMENT_NODE || (node->type == XML_TEXT_NODE && xmlIsBlankNode(node))) return IW_OK;
    if (!is_of_xdmf(node))
        return iw_refuse(in, "the include at line %ld of %s takes something other than XDMF's elements",
                         xmlGetLineNo(include), home->path);
    xmlNode *copy = xmlDocCopyNode(node, home->document, 1);
    if (!copy) return iw_fail_memory(in->err);
    self->copied += copy_marks(node, copy);
    (void)xmlAddPrevSibling(include, copy);
    if (self->copied > FREE_NODES + NODES_A_BYTE * self->bytes)
        return iw_refuse(in, "its includes multiply %zu bytes into more than %zu nodes of XML", self->bytes,
                         self->copied - 1);
    return expand(self, home, copy, depth + 1);
}

/* Sets `*found` unless the part, or what the include points to in it, is absent. */
static iw_status insert_part(parsing *self, const part *home, const char *path, xmlNode *include, int depth,
                             bool *found) {
    const part *other = home;
    if (path && !is_regular_file(path)) return IW_OK;
    iw_status status = path ? load(self, path, depth + 1, &other) : IW_OK;
    if (status != IW_OK) return status;
    if (other != home && !other->whole)
        return iw_refuse(self->in, "the includes of %s contain themselves", other->path);
    const char *pointer = iw_xdmf_attribute(self->in, include, "xpointer", NULL);
    xmlXPathContext *context = xmlXPathNewContext(other->document);
    if (!context) return iw_fail_memory(self->in->err);
    xmlXPathObject *chosen = pointer[0] ? xmlXPtrEval((const xmlChar *)pointer, context)
                                        : xmlXPathNewNodeSet(xmlDocGetRootElement(other->document));
    xmlXPathFreeContext(context);
    const int count =
        chosen && chosen->type == XPATH_NODESET && chosen->nodesetval ? chosen->nodesetval->nodeNr : 0;
    for (int i = 0; i < count && status == IW_OK; i++)
        status = insert(self, home, chosen->nodesetval->nodeTab[i], include, depth);
    xmlXPathFreeObject(chosen);
    *found = count > 0;
    return status;
}

static iw_status replace_include(parsing *self, const part *home, xmlNode *include, int depth) {
    iw_input *in = self->in;
    const long line = xmlGetLineNo(include);
    const char *href = iw_xdmf_attribute(in, include, "href", NULL),
               *kind = iw_xdmf_attribute(in, include, "parse", NULL);
    if (include->parent->type != XML_ELEMENT_NODE)
        return iw_refuse(in, "%s is nothing but an include", home->path);
    if (strstr(href, ":/") || (kind[0] && strcmp(kind, "xml") != 0))
        return iw_refuse(
            in, "the include at line %ld of %s takes %s; only XML parts are included, by their paths", line,
            home->path, strstr(href, ":/") ? "a URL" : "text");
    const char *name = iw_xdmf_text(in, (xmlChar *)xmlURIUnescapeString(href, 0, NULL));
    const int folder = name[0] == '/' ? 0 : (int)(iw_path_name(home->path) - home->path);
    const char *path = href[0] ? iw_text(in, "%.*s%s", folder, home->path, name) : NULL;
    bool found = false;
    iw_status status = insert_part(self, home, path, include, depth, &found);
    for (xmlNode *fallback = include->children; fallback && !found && status == IW_OK;
         fallback = fallback->next) {
        found = is_of_xinclude(fallback, "fallback");
        for (xmlNode *node = found ? fallback->children : NULL; node && status == IW_OK; node = node->next)
            status = insert(self, home, node, include, depth);
    }
    if (status != IW_OK) return status;
    if (!found)
        return iw_refuse(in, "the XDMF in %s lacks a part: the include at line %ld finds nothing in %s",
                         home->path, line, path ? path : home->path);
    xmlUnlinkNode(include);
    xmlFreeNode(include);
    return IW_OK;
}

static iw_status expand(parsing *self, const part *home, xmlNode *node, int depth) {
    if (depth > DEEPEST)
        return iw_refuse(
            self->in, "the includes of %s contain themselves, or its elements are nested more than %d deep",
            home->path, DEEPEST);
    if (is_of_xinclude(node, "include")) return replace_include(self, home, node, depth);
    iw_status status = IW_OK;
    for (xmlNode *child = xmlFirstElementChild(node), *next = NULL; child && status == IW_OK; child = next) {
        next = xmlNextElementSibling(child);
        status = expand(self, home, child, depth + 1);
    }
    return status;
}

iw_status iw_xdmf_parse(iw_input *in, const char *path, xmlNode **root) {
    xmlInitParser();
    parsing self = {.in = in};
    xmlSetStructuredErrorFunc(&self, note_error);
    const part *whole = NULL;
    const iw_status status = load(&self, path, 0, &whole);
    xmlSetStructuredErrorFunc(NULL, NULL);
    if (status == IW_OK) whole->document->_private = &in->arena; /* for iw_xdmf_follow */
    *root = status == IW_OK ? xmlDocGetRootElement(whole->document) : NULL;
    return status;
}
