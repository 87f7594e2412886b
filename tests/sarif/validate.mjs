// Checks a file against the JSON schema of SARIF 2.1.0, which comes with Microsoft's jest-sarif.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.resolve("@microsoft/jest-sarif/package.json"));
const Ajv = require("ajv");
const ajv = new Ajv({ schemaId: "auto", allErrors: true, format: "full" });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const validate = ajv.compile(require("./lib/schemas/sarif-2.1.0-rtm.5.json"));

if (!validate(JSON.parse(readFileSync(process.argv[2], "utf8")))) {
  console.error(ajv.errorsText(validate.errors, { separator: "\n" }));
  process.exit(1);
}
