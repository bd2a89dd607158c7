import { mailNotifications } from "@/lib/notifications/deliver";
import { sweep } from "./sweep";

/** An event only wakes it. Postgres says what is due, so a lost event costs only time. */
export const sendMail = sweep(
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
    ],
  },
  mailNotifications,
);
