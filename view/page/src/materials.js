// How surfaces and their base meshes are shaded.
import { Color, DataTexture, DoubleSide, ShaderMaterial, SRGBColorSpace, Vector2 } from "three";
import { MISSING } from "./shape.js";

const SURFACE_VERTEX = `
attribute float value;
uniform vec2 scale;
varying vec3 place, smoothNormal;
varying vec2 paint;
void main() {
  place = (modelViewMatrix * vec4(position, 1.0)).xyz;
  smoothNormal = normalize(normalMatrix * normal * 1e9 + 1e-15);
  paint = value < ${MISSING / 2}.0 ? vec2(0.0) : vec2(scale.x + scale.y * value, 1.0);
  gl_Position = projectionMatrix * vec4(place, 1.0);
}`;

// A normal that leans far from its face was averaged across a crease, so the face's own takes over.
const SURFACE_FRAGMENT = `
uniform vec3 plain, missing;
uniform bool colored;
uniform sampler2D ramp;
varying vec3 place, smoothNormal;
varying vec2 paint;
void main() {
  vec3 face = normalize(cross(normalize(dFdx(place)), normalize(dFdy(place))));
  vec3 normal = normalize(gl_FrontFacing ? smoothNormal : -smoothNormal);
  normal = normalize(mix(face, normal, smoothstep(0.75, 0.92, dot(face, normal))));
  vec3 color = plain;
  if (colored) color = paint.y > 0.5 ? textureLod(ramp, vec2(paint.x / paint.y, 0.5), 0.0).rgb : missing;
  vec3 eye = normalize(-place), key = normalize(vec3(-0.35, 0.8, 0.5));
  float light = 0.1 + 0.3 * max(dot(normal, eye), 0.0) + 0.7 * max(dot(normal, key), 0.0);
  float gleam = pow(max(dot(normal, normalize(key + eye)), 0.0), 24.0);
  gl_FragColor = linearToOutputTexel(vec4(color * (light + 0.15 * gleam) + 0.03 * gleam, 1.0));
}`;

// The base's edges cut under the finer surface, so they slide towards the eye, which leaves their picture alone.
const WIRE_VERTEX = `
uniform float lift;
void main() {
  vec3 place = (modelViewMatrix * vec4(position, 1.0)).xyz;
  gl_Position = projectionMatrix * vec4(place * max(1.0 - lift / length(place), 0.5), 1.0);
}`;

const WIRE_FRAGMENT = "void main() { gl_FragColor = vec4(0.05, 0.06, 0.08, 0.7); }";

/**
 * @param {Float64Array} colors one of a palette's lists
 * @param {number} index which goes round the list's end
 */
export function cssColor(colors, index) {
  const first = (3 * index) % colors.length;
  return `rgb(${colors.subarray(first, first + 3).join(",")})`;
}

/** @param {Float64Array} colors */
function textureOf(colors) {
  const count = colors.length / 3;
  const texture = new DataTexture(
    new Uint8Array(4 * count).map((_, i) => (i % 4 < 3 ? colors[i - (i >> 2)] : 255)),
    count,
    1,
  );
  texture.colorSpace = SRGBColorSpace;
  texture.needsUpdate = true;
  return texture;
}

/**
 * Its uniform `scale` takes a shape's values to the ramp, as x + y * value.
 * @param {number} series
 * @param {import("./decoder.js").Palette} palette
 */
export function surfaceMaterial(series, { ramp, missing, plain }) {
  return new ShaderMaterial({
    vertexShader: SURFACE_VERTEX,
    fragmentShader: SURFACE_FRAGMENT,
    side: DoubleSide,
    uniforms: {
      plain: { value: new Color(cssColor(plain, series)) },
      missing: { value: new Color(cssColor(missing, 0)) },
      ramp: { value: textureOf(ramp) },
      colored: { value: false },
      scale: { value: new Vector2() },
    },
  });
}

export function wireMaterial() {
  return new ShaderMaterial({
    vertexShader: WIRE_VERTEX,
    fragmentShader: WIRE_FRAGMENT,
    transparent: true,
    uniforms: { lift: { value: 0 } },
  });
}
