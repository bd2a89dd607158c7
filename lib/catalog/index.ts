// Pure, and safe to import in the browser.
export * from "./costs";
export * from "./diff";
export * from "./format";
export type * from "./keys";
export * from "./minimum-charge";
export * from "./plans";
export * from "./schema";
export * from "./tax";
export * from "./terms";
export * from "./typed";
export * from "./upgrades";
export * from "./validate";
