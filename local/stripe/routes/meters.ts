import { z } from "zod";
import { invalid } from "../api/errors";
import { matches, paginate, paging } from "../api/list";
import { optionalFields, text, timestamp } from "../api/params";
import { noParams, retrieve, route } from "../api/route";
import { usageIn } from "../billing/metered";
import { DAY } from "../billing/periods";
import { settingsOf } from "../settings";
import { type Account, newId } from "../store/account";

const name = text.max(100);
const minute = timestamp.refine((at) => at % 60 === 0, "must be aligned with minute boundaries");

const create = z.strictObject({
  customer_mapping: z
    .strictObject({ event_payload_key: name, type: z.literal("by_id") })
    .default({ event_payload_key: "stripe_customer_id", type: "by_id" }),
  default_aggregation: z.strictObject({ formula: z.literal("sum") }),
  display_name: text.max(250),
  event_name: name,
  value_settings: z.strictObject({ event_payload_key: name }).default({ event_payload_key: "value" }),
});
const list = paging.extend(optionalFields({ status: z.enum(["active", "inactive"]) }).shape);
const event = optionalFields({ identifier: name, timestamp }).extend({
  event_name: name,
  payload: z.record(name, text),
});
const summary = paging.extend({ customer: text, start_time: minute, end_time: minute });

const activeMeter = (account: Account, eventName: string) =>
  account.meters.all().find(({ event_name, status }) => event_name === eventName && status === "active");

export const meterRoutes = [
  route("POST /v1/billing/meters", create, (account, params) => {
    if (activeMeter(account, params.event_name))
      throw invalid(`An active meter already exists for the event ${params.event_name}.`, "event_name");
    return account.meters.add({
      ...account.stamp("billing.meter", "mtr"),
      ...params,
      event_time_window: null,
      status: "active",
    });
  }),
  retrieve("/v1/billing/meters", (account) => account.meters),
  route("POST /v1/billing/meters/:id/deactivate", noParams, (account, _, id) =>
    Object.assign(account.meters.get(id), { status: "inactive" }),
  ),
  route("GET /v1/billing/meters", list, (account, params) =>
    paginate(account.meters.all(), params, (meter) => matches(params.status, meter.status)),
  ),
  route("POST /v1/billing/meter_events", event, (account, params) => {
    const { event_name, payload, identifier = newId("mev"), timestamp = account.now } = params;
    const meter = activeMeter(account, event_name);
    if (!meter) throw invalid(`No active meter was found for the event ${event_name}.`, "event_name");
    if (timestamp < account.now - 35 * DAY || timestamp > account.now + 300)
      throw invalid("timestamp must be within the past 35 days, or up to 5 minutes ahead.", "timestamp");
    const customer = payload[meter.customer_mapping.event_payload_key];
    const value = payload[meter.value_settings.event_payload_key] ?? "";
    if (!customer || !/^-?\d{1,15}$/.test(value))
      throw invalid("The payload needs a customer, and a whole value of up to 15 digits.", "payload");
    const recent = account.meterEvents.all().filter(({ created }) => created > account.now - DAY);
    if (recent.some((each) => each.identifier === identifier))
      throw invalid(`An event already exists with identifier ${identifier}.`);
    const { id, ...stamp } = account.stamp("billing.meter_event", "mev");
    const shown = { ...stamp, event_name, identifier, payload, timestamp };
    const countedAt = account.now + settingsOf(account).meterLagSeconds;
    account.meterEvents.add({
      ...shown,
      id,
      customer,
      local: { meter: meter.id, value: Number(value), countedAt },
    });
    return shown;
  }),
  route("GET /v1/billing/meters/:id/event_summaries", summary, (account, params, id) => {
    const { start_time, end_time } = params;
    if (end_time <= start_time) throw invalid("end_time must be after start_time.", "end_time");
    const meter = account.meters.get(id).id;
    const customer = account.customers.get(params.customer, "customer").id;
    const aggregated_value = usageIn(account, customer, meter, { start: start_time, end: end_time });
    const { created: _, ...stamp } = account.stamp("billing.meter_event_summary", "mtrusg");
    return paginate([{ ...stamp, aggregated_value, end_time, meter, start_time }], params);
  }),
];
