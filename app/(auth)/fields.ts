import { z } from "zod";
import { nextPath } from "@/lib/http/next-path";

export const MIN_PASSWORD_LENGTH = 8;

/** Supabase hashes with bcrypt, which reads no further. */
const MAX_PASSWORD_BYTES = 72;

export const password = z.string().min(1, "Enter your password.").max(1000);

export const newPassword = z
  .string()
  .min(MIN_PASSWORD_LENGTH, `Use at least ${MIN_PASSWORD_LENGTH} characters.`)
  .refine(
    (password) => new TextEncoder().encode(password).length <= MAX_PASSWORD_BYTES,
    `Use at most ${MAX_PASSWORD_BYTES} characters, or fewer with accents and emoji.`,
  );

export const next = z.string().optional().transform(nextPath);

export const confirmationLink = z.object({
  token_hash: z.string().min(1).max(500),
  type: z.enum(["signup", "email", "recovery", "email_change"]),
  redirect_to: z.string().max(2000).optional(),
});

/** Supabase's codes have 6 to 10 digits, as the project sets it. */
export const mailedCode = z
  .string()
  .max(100)
  .transform((code) => code.replace(/[\s-]/g, ""))
  .pipe(z.string().regex(/^\d{6,10}$/, "Enter all the digits of the code in the mail."));
