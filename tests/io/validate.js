// Runs Khronos's validator on the glTF files that are named, and fails on any error or warning.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** @typedef {{ code: string, message: string, pointer?: string, severity: number }} Issue */
/** @type {{ validateBytes(bytes: Uint8Array): Promise<{ issues: { messages: Issue[] } }> }} */
const validator = createRequire(import.meta.url)("gltf-validator");
const WARNING = 1;

for (const path of process.argv.slice(2)) {
  const report = await validator.validateBytes(new Uint8Array(readFileSync(path)));
  for (const issue of report.issues.messages.filter(({ severity }) => severity <= WARNING)) {
    console.error(`${path}: ${issue.code} at ${issue.pointer}: ${issue.message}`);
    process.exitCode = 1;
  }
}
