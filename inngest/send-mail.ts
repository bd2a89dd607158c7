import { mailNotifications } from "@/lib/notifications/deliver";
import { batchJob } from "./batch-job";

/** Mails the notifications that are due. Events only start it early, so a lost event delays a mail and loses none. */
export const sendMail = batchJob(
  {
    id: "send-mail",
    schedule: "*/30 * * * *",
    // Inngest allows ten triggers, so a new event that is mailed should join one of these groups.
    events: [
      "tollgate/limit.*",
      "tollgate/overage.*",
      "tollgate/excess.*",
      "tollgate/trial.*",
      "tollgate/payment.*",
      "tollgate/subscription.*",
      "tollgate/owner.*",
      "tollgate/terms.*",
    ],
  },
  mailNotifications,
);
