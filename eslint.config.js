import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/"] },
  js.configs.recommended,
  {
    rules: { eqeqeq: "error", "no-shadow": "error", "prefer-const": "error" },
  },
  {
    files: ["client/extension/**"],
    languageOptions: { globals: { ...globals.browser, chrome: "readonly" } },
    rules: {
      "no-console": "error",
      "no-restricted-globals": ["error", "localStorage", "sessionStorage", "indexedDB", "fetch"],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Account names must stay text.",
        })),
      ],
    },
  },
  {
    files: ["client/extension/page/**"],
    languageOptions: { sourceType: "script" },
  },
  {
    files: ["*.js", "examples/**", "tests/**"],
    languageOptions: { globals: globals.node },
  },
  {
    // Parts of these run inside a page or the extension.
    files: ["tests/browser/**"],
    languageOptions: { globals: { ...globals.browser, chrome: "readonly" } },
  },
];
