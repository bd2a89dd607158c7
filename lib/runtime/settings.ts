import { readVariable } from "@/lib/env";
import { defineSettings, type Settings } from "@/lib/settings";
import config from "@/tollgate.config";

/** The settings in tollgate.config.ts. Tollgate's own tests replace them, so that yours cannot break those tests. */
export function settings(): Settings {
  const replacement = readVariable("LOCAL_SETTINGS");
  return replacement ? defineSettings(JSON.parse(replacement)) : config;
}
