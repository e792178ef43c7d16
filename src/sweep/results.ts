/** Designs that could not be run on an input. */
export interface Failure {
  input: string;
  designs: string[];
  error: string;
}
