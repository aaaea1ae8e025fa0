/** One section of the manual, as its search knows it. */
export interface Passage {
  /** From the manual's folder. */
  href: string;
  page: string;
  heading: string;
  text: string;
}
