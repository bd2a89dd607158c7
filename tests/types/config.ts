import { definePricing } from "@/lib/catalog/define";
import { defineSettings } from "@/lib/settings";

const text = { name: "Name", prompt: "Upgrade." };
const capabilities = {
  export: { ...text, kind: "gate", default: false },
  support: { ...text, kind: "tier", tiers: ["email", "phone"], default: "email" },
  words: { ...text, kind: "meter", period: "month", default: 10 },
} as const;

// A plan names only declared capabilities, with values of their kind.
definePricing({
  currency: "usd",
  capabilities,
  plans: {
    right: { name: "Right", entitlements: { export: true, support: "phone", words: "unlimited" } },
    seats: { name: "Seats", entitlements: { words: { limit: 5, perSeat: true, rollover: { periods: 1 } } } },
    // @ts-expect-error
    rollover: { name: "Rollover", entitlements: { words: { limit: 5, rollover: true } } },
    // @ts-expect-error
    key: { name: "Key", entitlements: { exports: true } },
    // @ts-expect-error
    tier: { name: "Tier", entitlements: { support: "fone" } },
    // @ts-expect-error
    kind: { name: "Kind", entitlements: { words: true } },
  },
  packs: {
    right: { name: "Right", capability: "words", amount: 1, price: 100 },
    // @ts-expect-error
    key: { name: "Key", capability: "word", amount: 1, price: 100 },
  },
});

// A misspelt setting does not compile.
defineSettings({ graceDays: 3 });
// @ts-expect-error
defineSettings({ graceDay: 3 });
