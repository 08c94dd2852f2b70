// The shaders. Their lights and occlusion are those of view/picture/shading.c and occlusion.c.
// Textures hold sRGB, and their first row is the picture's top.
import { MISSING } from "./shape.js";

export const MOST_CLIPS = 6;

/** The ramp has so many shades, and then the colour of a missing value. */
export const SHADES = 1024;

/** How a surface gets its colour. */
export const PAINT = { plain: 0, linear: 1, log: 2, numbered: 3, wire: 4 };

const SRGB = `
vec3 lightOf(vec3 code) { return mix(code / 12.92, pow((code + 0.055) / 1.055, vec3(2.4)), step(0.04045, code)); }
vec3 codeOf(vec3 light) {
  light = clamp(light, 0.0, 1.0);
  return mix(12.92 * light, 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, light));
}`;

// Points count from `pivot`, which lies at the focus, so that floats serve at any zoom. The base's edges cut under the
// finer surface, so they slide towards the eye by `lift`, which leaves their picture alone.
export const SURFACE_VERTEX = `
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in float value;
uniform vec3 pivot, pivotInView, middle;
uniform mat3 toView, turnNormal;
uniform vec4 clipRows[4], planes[${MOST_CLIPS}], source;
uniform float sourceOffset, logSpan, lift;
uniform mediump int paint;
out vec3 local, smoothNormal, beyond[2];
out vec2 shade;
void main() {
  vec4 view = vec4(toView * (position - pivot) + pivotInView, 1.0);
  for (int p = 0; p < ${MOST_CLIPS}; p++) beyond[p / 3][p % 3] = dot(planes[p], view);
  local = toView * (position - middle);
  smoothNormal = normalize(turnNormal * normal * 1e9 + 1e-15);
  float along = sourceOffset + dot(source, vec4(position, value));
  if (paint == ${PAINT.log}) along = along > 0.0 ? max(1.0 + log(along) / logSpan, -1.0) : -1.0;
  shade = value < ${MISSING / 2}.0 ? vec2(0.0) : vec2(along, 1.0);
  float divisor = dot(clipRows[3], view), convergence = -clipRows[3].z;
  float slide = min(lift, 0.5 * divisor / max(convergence, 1e-9));
  view.xyz += slide * vec3(-view.xy * convergence / divisor, 1.0);
  gl_Position = view * mat4(clipRows[0], clipRows[1], clipRows[2], clipRows[3]);
}`;

// While peeling, it keeps only what lies between the last layer and the opaque surfaces, and may still show.
export const SURFACE_FRAGMENT = `${SRGB}
uniform vec3 plain;
uniform float opacity, rim;
uniform mediump int paint;
uniform bool cut, cutaway, inverted, peeling;
uniform sampler2D ramp, peeled, opaque, veil;
in vec3 local, smoothNormal, beyond[2];
in vec2 shade;
layout(location = 0) out vec4 color;
layout(location = 1) out vec4 facing;

vec3 paintHere() {
  if (paint == ${PAINT.plain}) return plain;
  float along = shade.x / shade.y;
  int place = paint == ${PAINT.numbered} ? int(along + 0.5) % ${SHADES - 1} : int(clamp(along, 0.0, 1.0) * ${SHADES - 1}.0 + 0.5);
  return texelFetch(ramp, ivec2(shade.y > 0.999 ? place : ${SHADES}, 0), 0).rgb;
}

vec3 lit(vec3 paint, vec3 normal, bool inner) {
  const vec3 key = normalize(vec3(-0.4, -0.7, 0.6)), fill = normalize(vec3(0.8, 0.2, 0.3));
  float diffuse = 0.16 + 0.32 * abs(normal.z) + 0.66 * max(dot(normal, key), 0.0) + 0.12 * max(dot(normal, fill), 0.0);
  float gleam = pow(max(dot(normal, normalize(key + vec3(0.0, 0.0, 1.0))), 0.7), 32.0);
  return inner ? (0.27 + 0.45 * diffuse) * paint : (diffuse + 0.12 * gleam) * paint + (0.03 + 0.1 * gleam * gleam) * gleam;
}

void main() {
  vec3 pairs = cutaway ? min(beyond[0], beyond[1]) : max(beyond[0], beyond[1]);
  float hidden = cutaway ? min(pairs.x, min(pairs.y, pairs.z)) : max(pairs.x, max(pairs.y, pairs.z));
  bool onRim = cut && hidden > -rim * length(vec2(dFdx(hidden), dFdy(hidden)));
  vec3 face = normalize(cross(normalize(dFdx(local)), normalize(dFdy(local))));
  if (cut && hidden > 0.0) discard;
  ivec2 here = ivec2(gl_FragCoord.xy);
  if (peeling && (gl_FragCoord.z <= texelFetch(peeled, here, 0).r || gl_FragCoord.z >= texelFetch(opaque, here, 0).r ||
                  texelFetch(veil, here, 0).a > 0.998)) discard;
  facing = vec4(0.5, 0.5, 1.0, 0.0);
  color = vec4(0.02, 0.03, 0.04, 1.0);
  if (paint == ${PAINT.wire}) return;
  bool inner = gl_FrontFacing == inverted;
  vec3 normal = normalize(inner ? -smoothNormal : smoothNormal);
  // A normal that leans far from its face was averaged across a crease, so the face's own takes over.
  float agreement = dot(face, normal);
  if (agreement < 0.92) normal = normalize(mix(face, normal, smoothstep(0.75, 0.92, agreement)));
  vec3 own = lightOf(paintHere());
  // A translucent sheet hides more at a slant.
  float cover = onRim || opacity >= 1.0 ? 1.0 : 1.0 - pow(1.0 - opacity, 1.0 / max(abs(normal.z), 0.25));
  color = vec4(codeOf(onRim ? 0.2 * own : lit(own, normal, cut && inner)), cover);
  facing = vec4(0.5 + 0.5 * normal, 1.0);
}`;

/** One triangle over the whole target. */
export const FLAT_VERTEX = `
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }`;

const PROBES = 32;

// Darkens hollows. A square of four samples shares out the probes. They read `survey`, the depths of the whole
// picture, so that tiles agree at their borders. Lengths are in the pixels of the focus.
export const OCCLUSION_FRAGMENT = `${SRGB}
uniform sampler2D colors, facings, opaque, survey;
uniform vec4 window, surveyWindow, probes[${PROBES}];
uniform vec2 origin, nearness;
uniform float scale, convergence, reach;
out vec4 color;

vec3 pointAt(vec2 pixel, float depth) {
  float near = mix(nearness.y, nearness.x, depth);
  return vec3(pixel - origin, near * scale) / (1.0 + near * convergence);
}

void main() {
  ivec2 here = ivec2(gl_FragCoord.xy);
  color = texelFetch(colors, here, 0);
  vec4 facing = texelFetch(facings, here, 0);
  if (facing.a == 0.0) return;
  vec2 pixel = window.xy + gl_FragCoord.xy * window.zw;
  vec3 normal = 2.0 * facing.xyz - 1.0, point = pointAt(pixel, texelFetch(opaque, here, 0).r);
  vec2 size = vec2(textureSize(survey, 0));
  float hidden = 0.0;
  for (int p = 0; p < ${PROBES / 4}; p++) {
    vec2 probe = probes[4 * p + 2 * (here.y & 1) + (here.x & 1)].xy;
    vec2 texel = clamp(floor((pixel + probe - surveyWindow.xy) / surveyWindow.zw), vec2(0.0), size - 1.0);
    float depth = texelFetch(survey, ivec2(texel), 0).r;
    vec3 way = pointAt(surveyWindow.xy + (texel + 0.5) * surveyWindow.zw, depth) - point;
    float far = length(way) + 0.03, above = depth < 1.0 ? dot(way, normal) - 0.15 * far : 0.0;
    hidden += max(above, 0.0) / (far * (1.0 + far * far / (9.0 * reach * reach)));
  }
  color.rgb = codeOf(lightOf(color.rgb) / (1.0 + 4.0 * hidden / ${PROBES / 4}.0));
}`;

/**
 * Where the occlusion looks, along a spiral.
 * @param {number} reach in pixels
 */
export function probesWithin(reach) {
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  return Array.from({ length: PROBES }, (_, p) => {
    const radius = 2 + (reach * (p + 0.5)) / PROBES;
    return [radius * Math.cos(p * goldenAngle), radius * Math.sin(p * goldenAngle), 0, 0];
  }).flat();
}

/** A peeled layer, to be blended under those before it. */
export const VEIL_FRAGMENT = `
uniform sampler2D colors;
out vec4 color;
void main() {
  color = texelFetch(colors, ivec2(gl_FragCoord.xy), 0);
  color.rgb *= color.a;
}`;

/** Lays the veil over the opaque surfaces, and takes the mean of four samples. */
export const RESOLVE_FRAGMENT = `
uniform sampler2D shaded, veil;
uniform bool veiled;
uniform float height, fineness;
out vec4 color;
void main() {
  ivec2 first = ivec2(floor(vec2(gl_FragCoord.x, height - gl_FragCoord.y)) * fineness);
  color = vec4(0.0);
  for (int s = 0; s < 4; s++) {
    ivec2 here = first + ivec2(s & 1, s >> 1);
    vec4 front = veiled ? texelFetch(veil, here, 0) : vec4(0.0);
    color += (front + (1.0 - front.a) * texelFetch(shaded, here, 0)) / 4.0;
  }
}`;
