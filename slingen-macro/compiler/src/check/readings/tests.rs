//! Tests of the search for readings.
