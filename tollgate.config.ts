// How the product behaves. This file is yours, and every setting is optional: see docs/settings.md.
import { defineSettings } from "@/lib/settings";

export default defineSettings({
  apiKeyPrefix: "tg_",
  graceDays: 7,
});
