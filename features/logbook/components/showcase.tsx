import { ChartColumn, Download, PenLine, Terminal } from "lucide-react";
import { Card } from "@/components/ui/card";
import { settings } from "@/lib/entitlements";

const SAMPLE_EVENTS = [
  ["order.paid", '{"total": 4200, "currency": "usd"}'],
  ["user.signed_up", '{"source": "newsletter"}'],
  ["deploy.finished", '{"version": "2.14.0", "seconds": 48}'],
  ["search.run", '{"results": 12}'],
];
const SAMPLE_HEIGHTS = [22, 31, 27, 40, 36, 19, 16, 44, 52, 48, 61, 57, 33, 29, 66, 74, 70, 86, 81, 96];

const BY_API = {
  Icon: Terminal,
  title: "One call to send",
  text: "POST a name and any JSON from whatever speaks HTTP. There is no SDK to install and no schema to declare.",
};
const BY_HAND = {
  Icon: PenLine,
  title: "Logged in a moment",
  text: "Type what happened, and it is kept with the time. There is nothing to install and nothing to set up.",
};
const FEATURES = [
  {
    Icon: ChartColumn,
    title: "Trends at a glance",
    text: "Each project charts its events by day, and can break them down by name to show what is driving a change.",
  },
  {
    Icon: Download,
    title: "Yours to keep",
    text: "Download a project's whole history as CSV. Changing plans never deletes an event.",
  },
];

/** The landing page's picture of the product. */
export function Showcase() {
  return (
    <div className="space-y-14">
      <Card aria-hidden="true" className="mx-auto grid max-w-4xl grid-cols-1 shadow-lg md:grid-cols-2">
        <div className="flex flex-col gap-4 p-6">
          <p className="font-medium text-sm">Events per day</p>
          <div className="flex h-40 grow items-end gap-1.5">
            {SAMPLE_HEIGHTS.map((height) => (
              <div key={height} className="flex-1 rounded-t-sm bg-accent" style={{ height: `${height}%` }} />
            ))}
          </div>
        </div>
        <ul className="divide-y border-t font-mono text-[13px] md:border-t-0 md:border-l">
          {SAMPLE_EVENTS.map(([name, data]) => (
            <li key={name} className="px-6 py-3">
              <p className="font-medium">{name}</p>
              <p className="truncate text-subtle">{data}</p>
            </li>
          ))}
        </ul>
      </Card>
      <div className="grid gap-8 md:grid-cols-3">
        {[settings().api ? BY_API : BY_HAND, ...FEATURES].map(({ Icon, title, text }) => (
          <section key={title} className="space-y-2">
            <Icon className="size-5 text-accent" />
            <h2 className="font-semibold">{title}</h2>
            <p className="text-sm text-subtle leading-relaxed">{text}</p>
          </section>
        ))}
      </div>
    </div>
  );
}
