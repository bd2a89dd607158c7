import { settings } from "./settings";

/** The `locale` setting. Import it from "#locale", which package.json points at locale.browser.ts in the browser. */
export const locale = () => settings().locale;
