/* An XDMF file's XML, joined with the parts that it includes. No other file is ever opened for it: includes
 * are followed here, since libxml2 would take any file or URL, as text or through an entity. */
#ifndef IW_VOLUME_LAYOUTS_STANDARDS_XDMF_DOCUMENT_H
#define IW_VOLUME_LAYOUTS_STANDARDS_XDMF_DOCUMENT_H

#include "volume/input/input.h"

#include <libxml/tree.h>

#define IW_XML_BLANKS " \t\r\n"

#if LIBXML_VERSION >= 21200
typedef const xmlError iw_xml_error;
#else
typedef xmlError iw_xml_error;
#endif

/* The root element, which lives as long as the input. */
iw_status iw_xdmf_parse(iw_input *in, const char *path, xmlNode **root);

/* The path of the file that a DataItem was written in. */
static inline const char *iw_xdmf_home(const xmlNode *item) {
    return item->_private;
}

bool iw_xdmf_is(const xmlNode *node, const char *name);

/* Takes over a text of libxml2's, or null, and gives it without the blanks round it. */
const char *iw_xdmf_text(iw_input *in, xmlChar *owned);

/* An attribute, or else its older spelling if that is not null, or else "". */
const char *iw_xdmf_attribute(iw_input *in, const xmlNode *node, const char *name, const char *older);

#endif
