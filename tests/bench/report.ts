export const tally = { met: 0, missed: 0, unavailable: 0 };

export const ms = (value: number) => `${Number(value.toPrecision(3))} ms`;
export const spread = ({ p50, p99 }) => `p50 ${ms(p50)}, p99 ${ms(p99)}`;
export const perSecond = ({ rate, here, elsewhere }) =>
  `${Math.round(rate).toLocaleString("en-US")} a second; CPU per call ${ms(here)} here, ${ms(elsewhere)} elsewhere`;

export function note(what: string, figure: string) {
  console.log(`          ${what.padEnd(59)} ${figure}`);
}

export function target(
  what: string,
  value: number,
  bound: { atMost?: number; atLeast?: number },
  unit = " ×",
) {
  const met = value <= (bound.atMost ?? Infinity) && value >= (bound.atLeast ?? -Infinity);
  tally[met ? "met" : "missed"] += 1;
  const aim = bound.atLeast === undefined ? `at most ${bound.atMost}` : `at least ${bound.atLeast}`;
  console.log(
    `  ${met ? "met   " : "MISSED"}  ${what.padEnd(59)} ${Number(value.toFixed(2))}${unit} (${aim})`,
  );
}
