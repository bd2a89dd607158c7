// The starter's own tests run on this catalog, so that they hold whatever you do to pricing.config.ts.
import { writeFileSync } from "node:fs";
import path from "node:path";

const GB = 1e9;
const ALL = "unlimited";
const of = (kind, name, fallback, prompt, more = {}) => ({
  kind,
  name,
  default: fallback,
  ...more,
  prompt: `Upgrade ${prompt}.`,
});
const freezes = () => ({ excess: { readOnlyAfterDays: 14 } });
const monthly = (month: number) => ({ month, year: month * 10 });
const limits = (projects, seats, api_calls, storage, api_rate, batch_size) => ({
  projects,
  seats,
  api_calls,
  storage,
  api_rate,
  batch_size,
});
const top = { export_csv: true, analytics: "advanced", audit_log: true };

export const pricing = {
  currency: "usd",
  capabilities: {
    projects: of("count", "Projects", 3, "to create more projects", freezes()),
    seats: of("count", "Members", 2, "to bring in the rest of your team", freezes()),
    api_calls: of("meter", "API calls", 1_000, "for more API calls each month", { period: "month" }),
    storage: of("count", "Storage", 5 * GB, "to keep more events", { unit: "bytes", excess: "usable" }),
    api_rate: of("rate", "API rate", 60, "to send requests faster", { window: "minute" }),
    batch_size: of("per_request", "Batch size", 10, "to send more events in one request"),
    export_csv: of("gate", "CSV export", false, "to download a project's events as CSV"),
    analytics: of("tier", "Analytics", "basic", "to see your events broken down by name", {
      tiers: ["basic", "advanced"],
    }),
    audit_log: of("gate", "Audit log", false, "to see who changed what, and when"),
    support: of("tier", "Support", "community", "for faster answers from our team", {
      tiers: ["community", "email", "sla"],
    }),
  },
  plans: {
    free: {
      name: "Free",
      description: "For trying things out.",
      entitlements: limits(3, 2, 1_000, 5 * GB, 60, 10),
    },
    starter: {
      name: "Starter",
      description: "For a first product in production.",
      price: monthly(19_00),
      overage: { api_calls: { price: 2_00, per: 1_000 } },
      entitlements: { ...limits(10, 5, 10_000, 20 * GB, 300, 100), export_csv: true, support: "email" },
    },
    pro: {
      name: "Pro",
      description: "For growing teams.",
      price: monthly(49_00),
      trial: { days: 14, card: true },
      entitlements: {
        ...limits(50, 15, { limit: 50_000, soft: true }, 100 * GB, 1_200, 1_000),
        ...top,
        support: "email",
      },
    },
    enterprise: {
      name: "Enterprise",
      description: "For companies that depend on it.",
      price: monthly(499_00),
      entitlements: { ...limits(ALL, ALL, ALL, ALL, 6_000, 1_000), ...top, support: "sla" },
    },
  },
  addons: {
    extra_seats: { name: "Extra member", price: monthly(5_00), adds: { seats: 1 } },
    extra_storage: { name: "Extra storage", price: monthly(2_00), adds: { storage: 10 * GB } },
  },
  packs: { calls_10k: { name: "10,000 API calls", capability: "api_calls", amount: 10_000, price: 10_00 } },
};

/** A copy of the catalog that `edit` has changed. */
export function examplePricing(edit = (_draft) => {}) {
  const draft = structuredClone(pricing);
  edit(draft);
  return draft;
}

/** Writes such a copy to a file in `folder`. */
export function pricingFile(folder: string, edit?: (draft) => void) {
  const file = path.join(folder, `pricing-${crypto.randomUUID()}.json`);
  writeFileSync(file, JSON.stringify(examplePricing(edit)));
  return file;
}

/** For `pricing`: adds a `credits` meter with costs, a plan that gives it for each seat with rollover, and a pack. */
export function sellCredits(draft) {
  draft.capabilities.credits = of("meter", "Credits", 100, "for more credits each month", {
    period: "month",
    costs: { rewrite: 1, image: 10, chat: { input: 2, output: 8, cachedInput: 1, per: 1_000 } },
    unitCost: { price: 40, per: 1_000 },
  });
  draft.plans.team = {
    name: "Team",
    price: monthly(20_00),
    perSeat: true,
    entitlements: {
      ...limits(50, 50, 50_000, 100 * GB, 1_200, 1_000),
      ...top,
      credits: { limit: 5_000, perSeat: true, rollover: { periods: 1, max: 10_000 } },
    },
  };
  draft.packs.credits_2k = { name: "2,000 credits", capability: "credits", amount: 2_000, price: 10_00 };
}
