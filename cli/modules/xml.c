/* libxml2, for XDMF. */
#include "cli/modules/module.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/uri.h>
#include <libxml/xpathInternals.h>
#include <libxml/xpointer.h>
#include <stdlib.h>

// clang-format off
#define ROWS(F, V) \
    V(void, xmlInitParser, (void), ()) \
    V(void, xmlSetStructuredErrorFunc, (void *context, xmlStructuredErrorFunc handler), (context, handler)) \
    F(xmlParserCtxt *, xmlNewParserCtxt, (void), ()) \
    V(void, xmlFreeParserCtxt, (xmlParserCtxt *parser), (parser)) \
    V(void, xmlStopParser, (xmlParserCtxt *parser), (parser)) \
    F(xmlDoc *, xmlCtxtReadFd, (xmlParserCtxt *parser, int file, const char *name, const char *encoding, int options), \
      (parser, file, name, encoding, options)) \
    V(void, xmlSAX2EntityDecl, (void *parser, const xmlChar *name, int type, const xmlChar *public_id, \
                                const xmlChar *system_id, xmlChar *content), \
      (parser, name, type, public_id, system_id, content)) \
    V(void, xmlFreeDoc, (xmlDoc *document), (document)) \
    F(xmlNode *, xmlDocGetRootElement, (const xmlDoc *document), (document)) \
    F(xmlNode *, xmlDocCopyNode, (xmlNode *node, xmlDoc *document, int deep), (node, document, deep)) \
    F(xmlNode *, xmlAddPrevSibling, (xmlNode *next, xmlNode *node), (next, node)) \
    F(xmlNode *, xmlFirstElementChild, (xmlNode *node), (node)) \
    F(xmlNode *, xmlNextElementSibling, (xmlNode *node), (node)) \
    V(void, xmlUnlinkNode, (xmlNode *node), (node)) \
    V(void, xmlFreeNode, (xmlNode *node), (node)) \
    F(long, xmlGetLineNo, (const xmlNode *node), (node)) \
    F(int, xmlIsBlankNode, (const xmlNode *node), (node)) \
    F(xmlChar *, xmlGetProp, (const xmlNode *node, const xmlChar *name), (node, name)) \
    F(xmlChar *, xmlNodeGetContent, (const xmlNode *node), (node)) \
    F(int, xmlStrEqual, (const xmlChar *a, const xmlChar *b), (a, b)) \
    F(int, xmlStrcasecmp, (const xmlChar *a, const xmlChar *b), (a, b)) \
    F(int, xmlStrlen, (const xmlChar *text), (text)) \
    F(char *, xmlURIUnescapeString, (const char *text, int length, char *target), (text, length, target)) \
    F(xmlXPathContext *, xmlXPathNewContext, (xmlDoc *document), (document)) \
    V(void, xmlXPathFreeContext, (xmlXPathContext *context), (context)) \
    F(xmlXPathObject *, xmlXPathEvalExpression, (const xmlChar *path, xmlXPathContext *context), (path, context)) \
    F(xmlXPathObject *, xmlXPtrEval, (const xmlChar *pointer, xmlXPathContext *context), (pointer, context)) \
    F(xmlXPathObject *, xmlXPathNewNodeSet, (xmlNode *node), (node)) \
    V(void, xmlXPathFreeObject, (xmlXPathObject *object), (object))
// clang-format on

IW_MODULE("isowave-xml.so", ROWS)

#ifndef IW_IN_MODULE
xmlFreeFunc xmlFree = free; /* as in the library, since we set no other allocator */
#endif
