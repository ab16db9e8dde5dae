// The two libraries are plain scripts, which define these names.

declare const AdaptiveCards: typeof import("adaptivecards");

interface MarkdownIt {
  render(text: string): string;
  disable(rule: string): MarkdownIt;
  validateLink(url: string): boolean;
}
declare function markdownit(options: { html: boolean; linkify: boolean; breaks: boolean }): MarkdownIt;
