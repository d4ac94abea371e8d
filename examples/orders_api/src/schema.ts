import { integer, pgTable, serial, text } from "drizzle-orm/pg-core";

export const sessions = pgTable("sessions", { token: text().primaryKey(), customer: integer().notNull() });

export const stock = pgTable("stock", {
  sku: text().primaryKey(),
  cents: integer().notNull(),
  units: integer().notNull(),
});

export const orders = pgTable("orders", {
  id: serial().primaryKey(),
  customer: integer().notNull(),
  cents: integer().notNull(),
});

export const lines = pgTable("lines", {
  orderId: integer("order_id").notNull(),
  sku: text().notNull(),
  units: integer().notNull(),
});
