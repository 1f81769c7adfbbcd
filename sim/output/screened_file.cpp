#include "vantage/sim/output/screened_file.hpp"

#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

void write_screened(FileSink& folder, const Inputs& inputs) {
  if (!inputs.files.front().history && !inputs.files.front().replay) return;
  const auto ids = inputs.list.all_ids();
  SharedFile file = folder.create("screened.csv");
  file.append_once("station,time,value,reason,variable,table\n");
  for (const VariableFiles& variable : inputs.files) {
    for (const auto* readings : {&variable.history, &variable.replay}) {
      if (!readings->has_value()) continue;
      CsvWriter csv;
      for (const SetAsideReading& reading : (*readings)->screened) {
        csv.text(ids[reading.column])
            .text(reading.label)
            .number(reading.value)
            .raw(name_of(reading.fault));
        csv.text((*readings)->variable)
            .raw(readings == &variable.history ? "history" : "replay")
            .end_row();
      }
      file.append(csv.str());
    }
  }
}

}  // namespace vantage
