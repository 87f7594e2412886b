import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

// AssemblyScript decorates functions, which TypeScript's parser refuses.
const withoutDecorators = {
  preprocess: (text) => [text.replace(/^@(inline|external\(.*?\))/gm, (decorator) => " ".repeat(decorator.length))],
  postprocess: (messages) => messages.flat(),
};

export default [
  { ignores: ["**/target/", "**/node_modules/", ".tools/"] },
  js.configs.recommended,
  ...typescript.configs.recommended.map((config) => ({ ...config, files: ["**/*.ts"] })),
  { files: ["**/*.ts"], processor: withoutDecorators },
  { files: ["**/*.{js,mjs,cjs}"], languageOptions: { globals: globals.node } },
  { files: ["crates/web/**/*.js", "tests/web/*.mjs"], languageOptions: { globals: globals.browser } },
];
