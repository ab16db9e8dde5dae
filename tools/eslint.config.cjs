// The rules for the JavaScript in src/page/. The type check finds undefined names.
module.exports = [
  require("@eslint/js").configs.recommended,
  {
    rules: {
      "no-undef": "off",
      eqeqeq: "error",
      "no-eval": "error",
      "no-new-func": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
