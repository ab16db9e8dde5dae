// The renderer's settings. Its colours are variables of theme.css, so cards follow the theme.

/** @param {string} name */
const shade = (name) => ({ default: `var(--${name})`, subtle: `var(--${name})` });

const foregroundColors = {
  default: { default: "var(--text)", subtle: "var(--muted)" },
  dark: shade("text"),
  light: shade("muted"),
  accent: shade("accent"),
  good: shade("good"),
  warning: shade("warning"),
  attention: shade("error"),
};

/** @param {string} name */
const container = (name) => ({ backgroundColor: `var(--${name})`, foregroundColors });

export const cardStyle = new AdaptiveCards.HostConfig({
  fontTypes: {
    default: {
      fontFamily: "var(--sans)",
      fontSizes: { small: 12, default: 14, medium: 16, large: 18, extraLarge: 22 },
      fontWeights: { lighter: 300, default: 400, bolder: 600 },
    },
    monospace: { fontFamily: "var(--mono)" },
  },
  spacing: { small: 4, default: 10, medium: 16, large: 22, extraLarge: 30, padding: 16 },
  separator: { lineThickness: 1, lineColor: "var(--line)" },
  imageSizes: { small: 32, medium: 48, large: 96 },
  containerStyles: {
    default: container("surface"),
    emphasis: container("sunken"),
    accent: container("accent-soft"),
    good: container("good-soft"),
    warning: container("warning-soft"),
    attention: container("error-soft"),
  },
  actions: { maxActions: 100, buttonSpacing: 0, spacing: "medium", actionAlignment: "left" },
  inputs: { errorMessage: { color: "attention", size: "small", spacing: "small" } },
});
