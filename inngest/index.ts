import { drainUsage } from "./drain-usage";
import { flagAbuse } from "./flag-abuse";
import { followContacts } from "./follow-contacts";
import { followSeats } from "./follow-seats";
import { moveSubscribers } from "./move-subscribers";
import { prune } from "./prune";
import { purge } from "./purge";
import { reconcileDaily } from "./reconcile";
import { reportOverages } from "./report-overage";
import { reviewOrgs } from "./review-orgs";
import { reviewOverrides } from "./review-overrides";
import { sendAlerts } from "./send-alerts";
import { sendMail } from "./send-mail";
import { sweepAllTopUps, topUpOrg } from "./top-up";

/** Tollgate's jobs. Yours go in features/<name>/jobs.ts. */
export const jobs = [
  drainUsage,
  reportOverages,
  topUpOrg,
  sweepAllTopUps,
  reviewOrgs,
  sendMail,
  moveSubscribers,
  followSeats,
  followContacts,
  reconcileDaily,
  sendAlerts,
  flagAbuse,
  reviewOverrides,
  prune,
  purge,
];
