import { ownerAdded, ownerRemoved } from "@/lib/runtime/events";
import { template } from "./template";

const who = (email: string) => (email === "[erased]" ? "Someone who has deleted their account" : email);

export const TEAM_TEMPLATES = [
  template(ownerAdded, ({ email, hasCard }, { personal }) =>
    personal
      ? undefined
      : {
          title: `${who(email)} is now an owner`,
          body: hasCard
            ? "Owners manage billing. The card on file keeps paying, whoever it belongs to, until an owner replaces it."
            : "Owners manage billing and the other owners, and can delete the organization.",
          action: "Manage billing",
          path: "/billing",
        },
  ),
  template(ownerRemoved, ({ email }, { personal }) =>
    personal
      ? undefined
      : {
          title: `${who(email)} is no longer an owner`,
          body: "The card on file keeps paying, even if it is theirs, until one of the remaining owners replaces it.",
          action: "Billing, for owners",
          path: "/billing",
          audience: "an owner, an admin or the former owner",
        },
  ),
];
