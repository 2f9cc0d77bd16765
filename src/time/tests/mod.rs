mod lookup;
mod venues;
mod writing;
