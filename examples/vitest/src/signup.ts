import { createAccount, isTaken } from "./accounts";
import { sendMail } from "./mail";

const DAY_MS = 24 * 60 * 60 * 1000;

export async function signUp(email: string): Promise<"created" | "taken"> {
  if (isTaken(email)) return "taken";
  createAccount(email);
  await sendMail(email, "welcome");
  setTimeout(() => sendMail(email, "tips"), DAY_MS);
  return "created";
}
