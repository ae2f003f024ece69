import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv/", "**/output/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  // The simulation knows nothing of the page: it gets no browser globals, and imports no drawing.
  { ignores: ["**/simulation/*"], languageOptions: { globals: globals.browser } },
  {
    files: ["**/simulation/*"],
    rules: { "no-restricted-imports": ["error", { patterns: ["../*"] }] },
  },
];
