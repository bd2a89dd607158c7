/** The root layout passes the setting on, so that tollgate.config.ts stays out of the browser's bundle. */
export const locale = () => document.documentElement.dataset.locale ?? "en-US";
