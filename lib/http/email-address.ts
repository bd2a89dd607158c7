import { domainToASCII } from "node:url";
import { z } from "zod";

/** Some browsers send "ann@bücher.example" as it was typed. Mail servers need the domain in ASCII. */
const withAsciiDomain = (address: string) =>
  address.replace(/(?<=@)[^@]+$/, (domain) => (/\P{ASCII}/u.test(domain) ? domainToASCII(domain) : domain));

/**
 * An email address in lower case. It takes what a browser's email field takes, such as "r&d@example.com",
 * which `z.email()` refuses.
 */
export const emailAddress = z
  .string("Enter an email address.")
  .trim()
  .toLowerCase()
  .max(254, "Use at most 254 characters.")
  .transform(withAsciiDomain)
  .pipe(
    z
      .email({ pattern: z.regexes.html5Email, error: "Enter a valid email address." })
      .max(254, "Use at most 254 characters."),
  );
