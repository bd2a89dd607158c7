import { mailNotifications } from "@/lib/notifications/deliver";
import { batchJob } from "./batch-job";

/** Mails the notifications that are due. Events only start it early, so a lost event delays a mail and loses none. */
export const sendMail = batchJob(
  {
    id: "send-mail",
    schedule: "*/30 * * * *",
    events: [
      "tollgate/limit.*",
      "tollgate/overage.*",
      "tollgate/excess.*",
      "tollgate/trial.*",
      "tollgate/payment.*",
      "tollgate/subscription.*",
      "tollgate/owner.*",
      "tollgate/terms.*",
      // Inngest allows no more triggers, so "tollgate/lifetime.*" and "tollgate/tax.*" wait for the schedule.
    ],
  },
  mailNotifications,
);
