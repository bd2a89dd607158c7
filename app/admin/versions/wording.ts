export const TIMING = {
  now: {
    label: "Now",
    effect:
      "Limits change at once. Nothing is charged or credited: the new price starts with the next invoice.",
  },
  renewal: {
    label: "At renewal",
    effect: "Limits and price both change when each org's period or trial ends.",
  },
};
