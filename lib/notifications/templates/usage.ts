import { formatNumber } from "@/lib/catalog";
import { WARN_FROM } from "@/lib/entitlements/warning";
import {
  excessCleared,
  excessFound,
  limitApproaching,
  limitExceeded,
  overageApproaching,
} from "@/lib/runtime/events";
import { SEE_PLANS, SEE_USAGE, template } from "./template";

const COVERED = "your packs or pay-as-you-go cover";
const TOPS_UP = "Automatic top-up buys a pack when your balance is low.";

const sentences = (...parts: (string | false | null | undefined)[]) => parts.filter(Boolean).join(" ");

/** A plan for one person is always at its limit of members, and that is no news. */
const isOnlySeat = (capability: string, limit: number) => capability === "seats" && limit === 1;

export const USAGE_TEMPLATES = [
  template(
    limitApproaching,
    ({ capability, used, limit, beyond, topUp }, { name, share, prompt, amount }) => {
      if (isOnlySeat(capability, limit)) return undefined;
      const percent = formatNumber(WARN_FROM, { style: "percent" });
      return {
        title: `${name(capability)}: ${percent} of your ${beyond || topUp ? "allowance" : "limit"} is used`,
        body: sentences(
          `You have used ${share(capability, used, limit)}.`,
          beyond
            ? `After that, ${COVERED} ${amount(capability, beyond)} more.`
            : !topUp && prompt(capability),
          topUp && TOPS_UP,
        ),
        ...(beyond || topUp ? SEE_USAGE : SEE_PLANS),
      };
    },
  ),
  template(limitExceeded, ({ capability, used, limit, soft, beyond, total, topUp }, formatters) => {
    const { name, share, prompt, amount, offer } = formatters;
    if (isOnlySeat(capability, limit)) return undefined;
    if (beyond) {
      return {
        title: `${name(capability)}: your allowance is used up`,
        body: sentences(
          `You have used ${share(capability, used, limit)}. From here, ${COVERED} ${amount(capability, beyond)} more.`,
          topUp && TOPS_UP,
        ),
        ...SEE_USAGE,
      };
    }
    const usage = total
      ? `You have used ${share(capability, total.used, total.limit)}, counting packs and pay-as-you-go.`
      : `You have used ${share(capability, used, limit)}.`;
    if (topUp) {
      return {
        title: `${name(capability)}: your balance ran out`,
        body: `${usage} Automatic top-up is on, so more is refused only until its next pack is paid for. A higher threshold buys that pack sooner.`,
        ...SEE_USAGE,
      };
    }
    return {
      title: `${name(capability)}: you have reached your limit`,
      body: sentences(
        usage,
        soft ? "The limit is soft, so nothing is refused." : "More will be refused.",
        prompt(capability),
        offer(capability, Math.max(used, limit) + 1),
      ),
      ...SEE_PLANS,
    };
  }),
  template(overageApproaching, ({ capability, charge, cap }, { name, money, withTax, personal }) => ({
    title: `${name(capability)}: pay-as-you-go is at ${money(charge)} of your ${money(cap)} cap`,
    body: `You are never charged more than ${withTax("the cap")} in one period. To use more than it pays for, ${personal ? "you" : "an owner"} can raise it.`,
    action: "Manage billing",
    path: "/billing",
  })),
  template(excessFound, ({ capability, used, limit, readOnlyAt, stage }, { name, share, date, offer }) => ({
    title: `${name(capability)}: ${{ over: "you are over your limit", reminder: "some turn read-only soon", read_only: "some are now read-only" }[stage]}`,
    body: sentences(
      `You have ${share(capability, used, limit)}. Nothing is deleted, but you cannot add more.`,
      readOnlyAt &&
        (stage === "read_only"
          ? "Those beyond the limit are read-only."
          : `On ${date(readOnlyAt)}, those beyond the limit turn read-only.`),
      "Upgrade or remove some to get back within it.",
      offer(capability, used),
    ),
    ...(readOnlyAt ? { action: "Choose what stays active", path: "/over-limit" } : SEE_PLANS),
  })),
  template(excessCleared, ({ capability }, { name }) => ({
    title: `${name(capability)}: you are back within your limit`,
    body: "None of them is read-only.",
    ...SEE_USAGE,
  })),
];
